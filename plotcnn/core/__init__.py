"""What every stage needs: errors, progress, whole-or-nothing writing, the matrix layout and channel names."""
