"""What people read: terminal tables, pictures, the report and notebooks."""
