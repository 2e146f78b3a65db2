// Replays one recorded launch in a library of the kernels, for tools/replay.py.
// The record is blocks, each after its size: the arrays in the order of `Arrays`, then the tables.
#include <stdint.h>
#include <stdio.h>
#include <stdlib.h>

#if defined(_WIN32)
#include <windows.h>
#define FIND(library, name) GetProcAddress(LoadLibraryA(library), name)
#else
#include <dlfcn.h>
#define FIND(library, name) dlsym(dlopen(library, RTLD_NOW), name)
#endif

enum { kPacked = 7, kExact = 8, kArrays = 9, kMostBlocks = 64, kAlignment = 64 };

typedef struct {
  void* arrays[kArrays];
  void* state;
  void** tables;
  unsigned long long options;
  long long lanes;
} Arrays;

typedef int Run(const char* instruction_set, const char* kernel, const Arrays* arrays);

// LIBRARY INSTRUCTION_SET KERNEL OPTIONS LANES STATE_BYTES RECORD RESULTS
int main(int count, char** words) {
  if (count != 9) return 2;
  Run* run = (Run*)FIND(words[1], "gridprop_run");
  FILE *record = fopen(words[7], "rb"), *results = fopen(words[8], "wb");
  if (!run || !record || !results) return 2;

  void* blocks[kMostBlocks];
  int64_t sizes[kMostBlocks];
  for (int i = 0; i < kMostBlocks && fread(&sizes[i], 8, 1, record); ++i) {
    blocks[i] = malloc(sizes[i] + 1);
    if (fread(blocks[i], 1, sizes[i], record) != (size_t)sizes[i]) return 2;
  }
  char* room = malloc(atoll(words[6]) + kAlignment);
  Arrays given = {.state = room + -(uintptr_t)room % kAlignment,
                  .tables = blocks + kArrays,
                  .options = strtoull(words[4], NULL, 10),
                  .lanes = atoll(words[5])};
  for (int i = 0; i < kArrays; ++i) given.arrays[i] = blocks[i];
  if (!run(words[2], words[3], &given)) return 1;
  fwrite(blocks[kPacked], 1, sizes[kPacked], results);
  fwrite(blocks[kExact], 1, sizes[kExact], results);
  return fclose(results);
}
