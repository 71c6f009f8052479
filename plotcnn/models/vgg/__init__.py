"""VGG16, SV16 and MSV16: the nets of the plot paper, which score the plot of an average."""
