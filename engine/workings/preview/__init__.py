"""A live preview of a case or a paper in the browser."""
