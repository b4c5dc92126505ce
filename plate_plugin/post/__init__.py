"""From States to results: fields, reactions, cuts, envelopes and errors."""
