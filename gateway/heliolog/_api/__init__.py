"""What `import heliolog` offers."""
