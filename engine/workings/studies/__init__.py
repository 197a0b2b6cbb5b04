"""The studies: each turns a System into results, and derives them as steps."""
