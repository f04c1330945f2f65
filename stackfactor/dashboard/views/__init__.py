"""One module per page, each with `show(site)`. Streamlit would take a folder named `pages` for its own."""
