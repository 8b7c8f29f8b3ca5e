// ImageLoader.h - Lets the simulator run the binary images of pisa-mc.

#ifndef RPL_SIM_IMAGELOADER_H
#define RPL_SIM_IMAGELOADER_H

#include "rpl/Image.h"

// These return false after writing an error.

/// Appends the PAL that an image stands for. Messages call the image `name`.
bool pal_list_image(RplBuffer *text, const char *name, RplImage *image);

/// Reads a .pal file or an image, and gives the text for pal_load.
bool pal_read(const char *path, RplBuffer *text);

#endif
