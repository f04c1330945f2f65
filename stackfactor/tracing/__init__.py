"""From a factor back to its runs, equations, field readings and source cells."""
