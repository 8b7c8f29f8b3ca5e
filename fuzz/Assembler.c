// Assembler.c - Fuzzes pisa-mc, and the simulator's reading of images.
//
// The input is an image if it begins like one, and else PAL. Besides not
// crashing, whatever is accepted must survive a round trip: its listing
// assembles to the same words, and the simulator's decoder gives that listing.

#include "rpl/PISA/Assembler.h"
#include "Fuzz.h"
#include "ImageLoader.h"

#include <assert.h>
#include <string.h>

/// LLVM's allocators poison memory in the code that we compile, and would lift
/// that in its libraries, which are built without the sanitizer.
// NOLINTNEXTLINE(bugprone-reserved-identifier): the sanitizer names this.
const char *__asan_default_options(void) { return "allow_user_poisoning=0"; }

static void check_round_trip(RplImage *image) {
  RplBuffer listing = {0}, simulated = {0};
  RplImage again = {0};
  rpl_disassemble(&listing, "fuzz.bin", image, false);
  bool is_valid = rpl_assemble(&again, "listing.pal", listing.data);
  assert(is_valid && again.entry == image->entry &&
         again.words.count == image->words.count);
  for (size_t i = 0; i < image->words.count; i++)
    assert(again.words.items[i].bits == image->words.items[i].bits);
  if (pal_list_image(&simulated, "fuzz.bin", image))
    assert(strcmp(simulated.data, listing.data) == 0);
  rpl_image_free(&again);
  rpl_buffer_free(&listing);
  rpl_buffer_free(&simulated);
}

static void try_text(const char *text) {
  RplBuffer listing = {0}, file = {0};
  RplImage image = {0}, stored = {0};
  rpl_show_encoding(&listing, "fuzz.pal", text);
  if (rpl_assemble(&image, "fuzz.pal", text)) {
    rpl_image_write(&file, &image, true);
    bool is_valid = rpl_image_read(&stored, "fuzz.bin", file.data, file.length);
    assert(is_valid);
    check_round_trip(&stored);
  }
  rpl_image_free(&image);
  rpl_image_free(&stored);
  rpl_buffer_free(&listing);
  rpl_buffer_free(&file);
}

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size) {
  if (rpl_is_image((const char *)data, size)) {
    RplImage image = {0};
    if (rpl_image_read(&image, "fuzz.bin", (const char *)data, size))
      check_round_trip(&image);
    rpl_image_free(&image);
    return 0;
  }
  char *text = fuzz_decode(data, size);
  if (text)
    try_text(text);
  free(text);
  return 0;
}
