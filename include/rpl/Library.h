// Library.h - The PISA run-time library, which is ROOPL++ source.

#ifndef RPL_LIBRARY_H
#define RPL_LIBRARY_H

#include <stdint.h>

#ifdef __cplusplus
extern "C" {
#endif

/// A name that the library may read as a number.
typedef struct {
  const char *name;
  int32_t value;
} RplConstant;

/// The text of lib/Runtime/NAME.rplpp, or NULL if there is none.
const char *rpl_runtime_source(const char *name);

#ifdef __cplusplus
}
#endif

#endif
