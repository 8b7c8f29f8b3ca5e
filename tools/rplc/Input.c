// Input.c - Reads an input, and tells source from IR.

#include "Input.h"

#include "rpl/Frontend.h"
#include "rpl/Support/Diagnostic.h"
#include "rpl/Support/Text.h"

#include <string.h>

/// IR takes many times the bytes of its source.
enum { MAX_IR_BYTES = 1 << 30 };

bool has_suffix(const char *path, const char *suffix) {
  size_t length = strlen(path), tail = strlen(suffix);
  return length >= tail && strcmp(path + length - tail, suffix) == 0;
}

bool is_named_as_ir(const Command *command, const char *path) {
  if (command->language != LANGUAGE_ANY)
    return command->language == LANGUAGE_IR;
  return has_suffix(path, ".ll") || has_suffix(path, ".bc");
}

const char *obstacle_to_ir(const Command *command) {
  if (command->inputs.count > 1)
    return "a .ll file is a whole program, as is any IR, so it takes no other "
           "input";
  if (command->inverts)
    return "--invert needs source, not IR";
  return command->emit == EMIT_AST ? "--emit=ast needs source, not IR" : NULL;
}

/// Whether the first word after any of LLVM's comments is one that opens a
/// module. None of them can open a ROOPL++ program.
static bool begins_like_ir(const char *text) {
  static const char *const openings[] = {
      "source_filename ", "target ", "define ", "declare ",
      "attributes #",     "@",       "%",       "!"};
  static const char spaces[] = " \t\r\n";
  for (text += strspn(text, spaces); *text == ';'; text += strspn(text, spaces))
    text += strcspn(text, "\n");
  for (size_t i = 0; i < RPL_COUNT(openings); ++i)
    if (strncmp(text, openings[i], strlen(openings[i])) == 0)
      return true;
  return false;
}

static bool read_bytes(const Command *command, const char *path,
                       RplBuffer *bytes, RplBuffer *error, bool *is_ir) {
  *is_ir = is_named_as_ir(command, path);
  bool is_read = rpl_try_read_bytes(
      path, *is_ir ? MAX_IR_BYTES : RPL_MAX_SOURCE_BYTES, bytes, error);
  if (command->language != LANGUAGE_ANY || *is_ir)
    return is_read;
  bool is_stdin = strcmp(path, "-") == 0;
  *is_ir = rpl_is_bitcode(bytes->data, bytes->length) ||
           (is_stdin && begins_like_ir(rpl_buffer_text(bytes)));
  if (!*is_ir || !is_stdin || bytes->length <= RPL_MAX_SOURCE_BYTES)
    return is_read;
  rpl_buffer_free(error); // It has only passed the limit for source.
  return rpl_try_read_bytes(path, MAX_IR_BYTES, bytes, error);
}

bool read_input(const Command *command, const char *path, RplSource *input,
                bool *is_ir) {
  RplBuffer bytes = {0}, text = {0}, error = {0};
  bool is_read = read_bytes(command, path, &bytes, &error, is_ir);
  bool is_bitcode = *is_ir && rpl_is_bitcode(bytes.data, bytes.length);
  if (is_read && !is_bitcode)
    is_read = rpl_decode_text(bytes.data, bytes.length, &text, &error);
  RplBuffer *content = is_bitcode ? &bytes : &text;
  input->path = rpl_input_name(path);
  input->length = content->length;
  input->text = rpl_buffer_take(content);
  if (!is_read)
    rpl_error(input->path, "cannot read the file: %s", error.data);
  rpl_buffer_free(&bytes);
  rpl_buffer_free(&error);
  return is_read;
}
