"""Annual emissions of a facility, its potential to emit and its rolling totals."""
