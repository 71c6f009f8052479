"""PlotNet: a regularised linear read-out of the plots of single flashes, under an artefact gate."""
