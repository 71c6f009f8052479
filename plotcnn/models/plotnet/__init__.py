"""PlotNet: a small gated convolutional net over the plots of single flashes."""
