"""What changed between two versions of a case or a paper, and why."""
