"""What a user describes and gets back. Private: see docs/architecture.md."""
