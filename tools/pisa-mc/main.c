// main.c - pisa-mc: assembles PAL into 32-bit words, and disassembles them.

#include "rpl/PISA/Assembler.h"
#include "rpl/Support/Diagnostic.h"
#include "rpl/Support/Options.h"
#include "rpl/Support/Output.h"
#include "rpl/Support/Text.h"

#include <string.h>
#include <unistd.h>

enum { MAX_INPUT_BYTES = 256 << 20 };

typedef enum { OUTPUT = 1, STRIP, HEX, DISASSEMBLE, SHOW_ENCODING } OptionId;

static const RplOption options[] = {
    {OUTPUT, "-o", "FILE", "Write there, and not to standard output"},
    {STRIP, "--strip", NULL, "Leave labels and annotations out of the image"},
    {HEX, "--hex", NULL,
     "Write the words in hexadecimal, one a line, for Verilog's $readmemh"},
    {DISASSEMBLE, "--disassemble", NULL, "Print an image as PAL"},
    {SHOW_ENCODING, "--show-encoding", NULL,
     "Print PAL with the bytes of each word"},
};

typedef struct {
  const char *input, *output;
  bool strip, hex, disassemble, show_encoding;
} Request;

static void check_request(const RplOptionParser *parser,
                          const Request *request) {
  bool lists = request->disassemble || request->show_encoding;
  if (lists && (request->hex || request->strip))
    rpl_usage_error(parser, "'%s' cannot be used with '%s'",
                    request->hex ? "--hex" : "--strip",
                    request->disassemble ? "--disassemble" : "--show-encoding");
  if (!request->input && isatty(STDIN_FILENO))
    rpl_usage_error(parser, "no file is named");
  if (!lists && !request->hex && strcmp(request->output, "-") == 0 &&
      isatty(STDOUT_FILENO))
    rpl_usage_error(parser, "an image is binary; name a file for it with '-o'");
}

static Request read_command_line(int argc, char **argv) {
  RplOptionParser parser = {
      .program = "pisa-mc",
      .usage = "[options] [FILE]\n\nAssembles a .pal file into an image of "
               "32-bit words, which pisa-sim runs.\nFILE may also be an image. "
               "Without FILE, or with '-', it reads standard input.",
      .epilogue =
          "Exit status: 0 success, 1 the input is refused, 2 bad usage.",
      .options = options,
      .option_count = RPL_COUNT(options),
      .argc = argc,
      .argv = argv};
  Request request = {.output = "-"};
  bool *flags[] = {[STRIP] = &request.strip,
                   [HEX] = &request.hex,
                   [DISASSEMBLE] = &request.disassemble,
                   [SHOW_ENCODING] = &request.show_encoding};
  for (int id; (id = rpl_next_option(&parser));) {
    if (id == OUTPUT)
      request.output = parser.value;
    else if (id != RPL_OPERAND)
      *flags[id] = true;
    else if (!request.input)
      request.input = parser.value;
    else
      rpl_usage_error(&parser, "one program at a time: '%s' or '%s'?",
                      request.input, parser.value);
  }
  check_request(&parser, &request);

  request.input = request.input ? request.input : "-";
  rpl_protect_input(request.input);
  const char *hazard = rpl_output_hazard(request.output, RPL_OUTPUT_DATA);
  if (hazard)
    rpl_usage_error(&parser, "writing '%s' would overwrite %s", request.output,
                    hazard);
  return request;
}

/// Follows the errors in a file. Returns false, for the caller to pass on.
static bool advise(const char *name, const char *text) {
  if (strstr(text, "\n;@ rplc "))
    rpl_report(
        RPL_NOTE, (RplPlace){.file = name},
        "rplc keeps to the widths of the fields only with -mcpu=pendulum");
  return false;
}

/// The input is `image` if that has words, and else `text`.
static bool translate(const Request *request, RplImage *image, const char *text,
                      RplBuffer *out) {
  const char *name = rpl_input_name(request->input);
  if (!image->words.count) {
    if (request->disassemble)
      return rpl_error(name, "this is text, not an image that pisa-mc wrote");
    if (request->show_encoding)
      return rpl_show_encoding(out, name, text) || advise(name, text);
    if (!rpl_assemble(image, name, text))
      return advise(name, text);
  }
  if (request->disassemble || request->show_encoding)
    rpl_disassemble(out, name, image, request->show_encoding);
  else if (request->hex)
    rpl_image_write_hex(out, image);
  else
    rpl_image_write(out, image, !request->strip);
  return true;
}

int main(int argc, char **argv) {
  Request request = read_command_line(argc, argv);
  RplImage image = {0};
  RplBuffer text = {0}, out = {0};
  bool ok =
      rpl_read_image_or_text(request.input, MAX_INPUT_BYTES, &image, &text) &&
      translate(&request, &image, rpl_buffer_text(&text), &out) &&
      rpl_write_file(request.output, out.data, out.length);
  rpl_image_free(&image);
  rpl_buffer_free(&text);
  rpl_buffer_free(&out);
  return ok ? RPL_EXIT_SUCCESS : RPL_EXIT_REFUSED;
}
