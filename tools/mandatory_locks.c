// Makes flock() mandatory, as locks are on Windows and on SMB shares: a locked file cannot be read
// through another descriptor. With FLOCK_ERRNO set, every flock() fails with that error instead, as
// on a file system that has no locks.
//
//   cc -shared -fPIC tools/mandatory_locks.c -o locks.so -ldl
//   LD_PRELOAD=$PWD/locks.so gridprop run JOB.toml
#define _GNU_SOURCE
#include <dlfcn.h>
#include <errno.h>
#include <stdbool.h>
#include <stdlib.h>
#include <sys/file.h>
#include <sys/stat.h>
#include <unistd.h>

enum { WATCHED_DESCRIPTORS = 256 };

static struct {
  bool is_held;
  ino_t inode;
  dev_t device;
} locks[WATCHED_DESCRIPTORS];

static bool is_watched(int descriptor) {
  return descriptor >= 0 && descriptor < WATCHED_DESCRIPTORS;
}

static bool is_locked_by_another(int descriptor) {
  struct stat file;
  if (fstat(descriptor, &file) != 0) return false;
  for (int other = 0; other < WATCHED_DESCRIPTORS; other++) {
    const bool is_same_file =
        locks[other].inode == file.st_ino && locks[other].device == file.st_dev;
    if (other != descriptor && locks[other].is_held && is_same_file) return true;
  }
  return false;
}

int flock(int descriptor, int operation) {
  const char* refusal = getenv("FLOCK_ERRNO");
  if (refusal) {
    errno = atoi(refusal);
    return -1;
  }
  int (*real_flock)(int, int) = dlsym(RTLD_NEXT, "flock");
  const int status = real_flock(descriptor, operation);
  struct stat file;
  if (status == 0 && is_watched(descriptor) && fstat(descriptor, &file) == 0) {
    locks[descriptor].is_held = operation & LOCK_EX;
    locks[descriptor].inode = file.st_ino;
    locks[descriptor].device = file.st_dev;
  }
  return status;
}

int close(int descriptor) {
  if (is_watched(descriptor)) locks[descriptor].is_held = false;
  int (*real_close)(int) = dlsym(RTLD_NEXT, "close");
  return real_close(descriptor);
}

ssize_t read(int descriptor, void* buffer, size_t size) {
  if (is_locked_by_another(descriptor)) {
    errno = EACCES;
    return -1;
  }
  ssize_t (*real_read)(int, void*, size_t) = dlsym(RTLD_NEXT, "read");
  return real_read(descriptor, buffer, size);
}
