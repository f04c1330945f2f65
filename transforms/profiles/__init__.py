"""PM2.5 species profiles."""
