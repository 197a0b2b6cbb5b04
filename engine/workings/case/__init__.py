"""From a file to a frozen, validated Case."""
