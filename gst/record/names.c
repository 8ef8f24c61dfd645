/* SPDX-License-Identifier: LGPL-2.1-or-later */
#include "record/names.h"

#include <errno.h>
#include <fcntl.h>
#include <string.h>
#include <unistd.h>

#define SUFFIXES                                              \
  "^\\.(mkv|framemd5|log|html|t42|vbi\\.gdp|(field2\\.)?scc|" \
  "(cc[1-4]|[1-8][0-9a-f]{2})\\.srt)$"
/* As long as the longest suffix, with the number of a later part. */
#define TRIAL_SUFFIX "-99.write-test"

/* The path of a file of @name that exists, or NULL. */
static char *
find_existing (const char *name)
{
  g_autofree char *folder = g_path_get_dirname (name);
  g_autofree char *base = g_path_get_basename (name);
  g_autofree char *movie = g_strconcat (name, ".mkv", NULL);
  g_autoptr (GDir) entries = g_dir_open (folder, 0, NULL);
  const char *entry;

  /* The file system may ignore letter case, or refuse a listing. */
  if (g_file_test (movie, G_FILE_TEST_EXISTS))
    return g_steal_pointer (&movie);
  while (entries && (entry = g_dir_read_name (entries))) {
    if (g_str_has_prefix (entry, base) &&
        g_regex_match_simple (SUFFIXES, entry + strlen (base), G_REGEX_RAW, 0))
      return g_strconcat (name, entry + strlen (base), NULL);
  }
  return NULL;
}

gboolean
record_names_check (const char *name, GError **error)
{
  g_autofree char *existing = find_existing (name);
  g_autofree char *trial = g_strconcat (name, TRIAL_SUFFIX, NULL);
  int fd;

  if (existing) {
    g_set_error (error, G_FILE_ERROR, G_FILE_ERROR_EXIST,
        "%s exists already. Choose another name.", existing);
    return FALSE;
  }
  if ((fd = open (trial, O_WRONLY | O_CREAT | O_EXCL | O_CLOEXEC, 0600)) >= 0) {
    close (fd);
    unlink (trial);
  } else if (errno != EEXIST) {
    const int cause = errno;

    g_set_error (error, G_FILE_ERROR, g_file_error_from_errno (cause),
        "Cannot write %s.mkv: %s. Choose another name or folder.", name,
        g_strerror (cause));
    return FALSE;
  }
  return TRUE;
}

char *
record_names_find_free (const char *name)
{
  for (guint part = 1;; part++) {
    g_autofree char *candidate =
        part == 1 ? g_strdup (name) : g_strdup_printf ("%s-%u", name, part);
    g_autofree char *existing = find_existing (candidate);

    if (!existing)
      return g_steal_pointer (&candidate);
  }
}
