"""From a Document to HTML and PDF."""
