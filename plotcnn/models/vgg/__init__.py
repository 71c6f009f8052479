"""The modules that pickles of earlier releases name. Each only hands its classes on from `image_nets`."""
