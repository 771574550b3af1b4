"""The standard library: `.opt` modules that `import name` finds."""
