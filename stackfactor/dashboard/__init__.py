"""The Streamlit dashboard. `server.serve` starts it; importing this package does not need Streamlit."""
