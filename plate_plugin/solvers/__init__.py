"""Linear statics, vibration and buckling: each turns a Problem into States."""
