"""The beat model's last stage of training: rubato, changes of tempo, and odd and changing meters."""
