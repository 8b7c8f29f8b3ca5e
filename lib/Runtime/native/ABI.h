// ABI.h - What compiled programs and the native run-time library agree on.
//
// lib/Native builds these structures and calls these functions in IR.

#ifndef RPL_NATIVE_ABI_H
#define RPL_NATIVE_ABI_H

#include <stdbool.h>
#include <stdint.h>

#ifdef __cplusplus
namespace rpl::abi {
#endif

/// The address of an object's first field or an array's first element, or NULL.
typedef void *Ref;

/// A field or an element takes one word, as on PISA, so that the heap's figures
/// can be compared between the targets. An int lies in the first half of its
/// word. An int[n] also counts as n words, but its elements are packed as in C,
/// and the second half of the block is never touched.
typedef union {
  Ref ref;
  int32_t integer;
  uint64_t bits;
} Word;

/// The values of `Block.shape` that are not a class.
enum { SHAPE_REF_ARRAY = 0xFFFE, SHAPE_INT_ARRAY = 0xFFFF };

/// The first word of every block. `Counts` may follow, and then the cells.
typedef struct {
  uint32_t words; ///< The whole block, header and padding included
  uint16_t shape;
  uint16_t used : 1;
  uint16_t neighbour : 2; ///< What lies just below; see Arena.c
  uint16_t padding : 2;
  uint16_t colour : 2;
  uint16_t forwarded : 1;
} Block;

/// The second word of every block, under --checks or --gc=refcount.
typedef struct {
  int32_t copies; ///< References less one
  int32_t length;
} Counts;

typedef enum {
  FIELD_INT,
  FIELD_REF,
  FIELD_INT_ARRAY,
  FIELD_INT_VECTOR
} FieldKind;

typedef struct {
  const char *name; ///< "Class::name" if a subclass's field hides it
  uint32_t kind;
} Field;

typedef struct {
  const char *name;
  const Field *fields; ///< Inherited ones first
  uint32_t field_count;
} Class;

/// A place in the user's source.
typedef struct {
  const char *file;
  const char *method; ///< NAME.inverse in the copy that an uncall runs
  uint32_t line;
  uint32_t column;
} Place;

/// The statement that is running and, under --checks, the calls around it.
typedef struct Site {
  const Place *place;
  const struct Site *caller;
} Site;

typedef struct Manager Manager;
typedef struct Fit Fit;

typedef struct {
  void (*entry)(uint64_t stack_used, const Site *caller);
  Ref main_object;
  const Class *classes; ///< Class n is at index n - 1
  const Manager *manager;
  const Fit *fit;
  uint32_t main_class;
  uint32_t header_words;
  uint32_t heap_words;
  uint32_t stack_words;
  uint32_t stress;
} Program;

#ifdef __cplusplus
} // namespace rpl::abi
#else

/// Defined by the compiled program.
extern const Program rplrt_program;

/// The most stack that has been needed, and how much there is, in words.
extern uint64_t rplrt_stack_peak, rplrt_stack_limit;

/// A zeroed object or array. Any other block may move.
Ref rplrt_new(uint32_t shape, uint32_t cells, const Site *site);
void rplrt_delete(Ref ref, const Site *site);

/// Adds `change` to the number of references to `ref`, which may be nil.
void rplrt_count(Ref ref, int32_t change, const Site *site);

/// Under a manager with a write barrier, precedes each store of a reference.
void rplrt_barrier(Ref *cell, Ref old_value, Ref new_value);

bool rplrt_on_heap(Ref ref);

void rplrt_print(const char *text);
void rplrt_show(int32_t value);

/// Reports a failed check, in whose `text` {0} and {1} stand for `a` and `b`.
_Noreturn void rplrt_fail(const char *text, int32_t a, int32_t b,
                          const Site *site);
_Noreturn void rplrt_stack_full(const Site *site);

#endif
#endif
