"""An Analysis in; MIDI and DAWproject out, on a tempo map that the DAW scripts share."""
