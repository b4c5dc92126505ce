"""What one file or picture shows: its subject, sampled fields, marks and labels."""
