// Graphviz.h - Turns DOT text into a picture.

#ifndef RPL_SIM_GRAPHVIZ_H
#define RPL_SIM_GRAPHVIZ_H

#include "rpl/Support/Buffer.h"

typedef enum {
  LAYOUT_RANKS,  ///< From left to right; the best for a small graph
  LAYOUT_SPRINGS ///< Spread over the page; quick for a large one
} Layout;

/// Replaces the DOT text in `content` by a picture in a `format` such as "svg".
/// Returns what went wrong, or NULL.
const char *graphviz_render(RplBuffer *content, const char *format,
                            Layout layout);

#endif
