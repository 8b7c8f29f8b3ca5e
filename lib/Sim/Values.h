// Values.h - Objects, arrays and vectors, as they lie in memory.

#ifndef RPL_SIM_VALUES_H
#define RPL_SIM_VALUES_H

#include "Machine.h"

/// Offsets from a reference to its header's words.
enum { HEADER_CLASS = -1, HEADER_LENGTH = -1, HEADER_COPIES = -2 };

typedef enum { TYPE_INT, TYPE_OBJECT, TYPE_ARRAY, TYPE_VECTOR } TypeKind;

/// Types are spelled as in the source.
Span type_named(const char *name);
TypeKind type_kind(Span type);
Span type_element(Span type);

/// A variable, field or element: where it is and what it holds.
typedef struct {
  const char *name;
  Span type;
  uint32_t address;
  bool is_parameter; ///< The cell is the caller's
} Cell;

typedef RPL_ARRAY(Cell) Cells;

/// An object's fields, inherited ones first. One that a subclass's field hides
/// is named "Class::name". The caller frees the items.
Cells values_fields(const PalProgram *program, uint32_t class_id,
                    uint32_t object);

/// The program's results: the main object's fields, or in another compiler's
/// file the words labelled l_r_NAME.
Cells values_results(const PalProgram *program);

/// The variables in scope at an address of the routine whose frame is the last
/// of `frame_count`, in order of declaration. Only -O0 describes them.
Cells values_variables(const Machine *machine, uint32_t address,
                       size_t frame_count);

/// An array's length by its header, or a vector's up to its last element that
/// is not zero. Returns false if the heap cannot hold an array that long.
bool values_length(const Machine *machine, Span type, uint32_t reference,
                   uint32_t *length);

/// The address of an element; 0 for one that a vector does not store.
uint32_t values_element_address(const Machine *machine, Span type,
                                uint32_t reference, uint32_t index);
uint32_t values_element(const Machine *machine, Span type, uint32_t reference,
                        uint32_t index);

/// Whether a result prints element by element, and if so how many it has.
bool values_is_listed(const Machine *machine, Cell cell, uint32_t *length);

/// Prints the results, and for another compiler's file the registers that are
/// not zero.
void values_print_results(const Machine *machine);

#endif
