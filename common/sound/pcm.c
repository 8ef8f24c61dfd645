/* SPDX-License-Identifier: LGPL-2.1-or-later */
#include "common/sound/pcm.h"

#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>
#include <sys/sysmacros.h>

typedef struct {
  char *name; /* as ALSA takes it */
  char *description;
  char *parent;
  guint n_subdevices;
} Pcm;

static void
pcm_free (gpointer data)
{
  Pcm *pcm = data;

  g_free (pcm->name);
  g_free (pcm->description);
  g_free (pcm->parent);
  g_free (pcm);
}

/* The first group of @pattern in a file, as UTF-8; or NULL. */
static char *
read_match (const char *folder, const char *name, const char *pattern)
{
  g_autofree char *path = g_build_filename (folder, name, NULL);
  g_autoptr (GRegex) regex = g_regex_new (pattern, G_REGEX_MULTILINE, 0, NULL);
  g_autoptr (GMatchInfo) match = NULL;
  g_autofree char *bytes = NULL;
  g_autofree char *text = NULL;

  if (!g_file_get_contents (path, &bytes, NULL, NULL))
    return NULL;
  text = g_utf8_make_valid (bytes, -1);
  return g_regex_match (regex, text, 0, &match) ? g_match_info_fetch (match, 1)
                                                : NULL;
}

static guint
read_number (const char *folder, const char *name, const char *pattern)
{
  g_autofree char *digits = read_match (folder, name, pattern);

  return digits ? strtoul (digits, NULL, 10) : 0;
}

static gint
compare_names (gconstpointer a, gconstpointer b)
{
  return strverscmp (*(char *const *) a, *(char *const *) b);
}

/* The entries of @folder that match @pattern, in the order of their numbers. */
static GPtrArray *
list_folder (const char *folder, const char *pattern)
{
  GPtrArray *names = g_ptr_array_new_with_free_func (g_free);
  g_autoptr (GDir) dir = g_dir_open (folder, 0, NULL);
  const char *name;

  while (dir && (name = g_dir_read_name (dir))) {
    if (g_regex_match_simple (pattern, name, 0, 0))
      g_ptr_array_add (names, g_strdup (name));
  }
  g_ptr_array_sort (names, compare_names);
  return names;
}

/* A card's video and sound are often on two interfaces of one USB device, or
 * on two functions of one PCI slot. This is the path that those share. */
static char *
resolve_parent (const char *class_device)
{
  g_autofree char *link = g_build_filename (class_device, "device", NULL);
  g_autofree char *interface =
      g_build_filename (link, "bInterfaceNumber", NULL);
  char *path = realpath (link, NULL);

  if (!path)
    return NULL;
  if (g_file_test (interface, G_FILE_TEST_EXISTS))
    *strrchr (path, '/') = '\0';
  else if (g_regex_match_simple ("/\\w{4,}:\\w\\w:\\w\\w\\.[0-7]$", path, 0, 0))
    *strrchr (path, '.') = '\0';
  return path;
}

gboolean
std_pcm_parent_init (StdPcmParent *self, const char *root, dev_t number)
{
  g_autofree char *node = g_strdup_printf (
      "%s/sys/dev/char/%u:%u", root, major (number), minor (number));
  g_autofree char *siblings = g_build_filename (node, "..", NULL);
  g_autoptr (GPtrArray) names = list_folder (siblings, "^video\\d+$");

  *self = (StdPcmParent){
    .device = resolve_parent (node),
    .index = read_number (node, "index", "(\\d+)"),
    .n_nodes = names->len,
  };
  return self->device != NULL;
}

gboolean
std_pcm_parent_init_for_path (StdPcmParent *self, const char *path)
{
  struct stat status;

  *self = (StdPcmParent){ 0 };
  return stat (path, &status) == 0 && S_ISCHR (status.st_mode) &&
      std_pcm_parent_init (self, "/", status.st_rdev);
}

void
std_pcm_parent_clear (StdPcmParent *self)
{
  g_clear_pointer (&self->device, g_free);
}

/* @entry is "pcmC<card>D<device>c". NULL if the card has just gone. */
static Pcm *
read_pcm (const char *root, const char *entry)
{
  char *rest;
  const guint card = strtoul (entry + strlen ("pcmC"), &rest, 10);
  const guint device = strtoul (rest + strlen ("D"), NULL, 10);
  g_autofree char *sysfs =
      g_strdup_printf ("%s/sys/class/sound/card%u", root, card);
  g_autofree char *proc =
      g_strdup_printf ("%s/proc/asound/card%u/pcm%uc", root, card, device);
  g_autofree char *id = read_match (sysfs, "id", "(.+)");
  Pcm *pcm;

  if (!id)
    return NULL;
  pcm = g_new (Pcm, 1);
  *pcm = (Pcm){
    .name = g_strdup_printf ("hw:CARD=%s,DEV=%u", id, device),
    .description = read_match (proc, "info", "^name: (.+)"),
    .parent = resolve_parent (sysfs),
    .n_subdevices = read_number (proc, "info", "^subdevices_count: (\\d+)"),
  };
  return pcm;
}

static GPtrArray *
list_pcms (const char *root)
{
  g_autofree char *folder = g_build_filename (root, "sys/class/sound", NULL);
  g_autoptr (GPtrArray) entries = list_folder (folder, "^pcmC\\d+D\\d+c$");
  GPtrArray *pcms = g_ptr_array_new_with_free_func (pcm_free);

  for (guint i = 0; i < entries->len; i++) {
    Pcm *pcm = read_pcm (root, entries->pdata[i]);

    if (pcm)
      g_ptr_array_add (pcms, pcm);
  }
  return pcms;
}

char *
std_pcm_find (const char *root, const StdPcmParent *parent)
{
  g_autoptr (GPtrArray) pcms = list_pcms (root);

  for (guint i = 0; parent->device && i < pcms->len; i++) {
    const Pcm *pcm = pcms->pdata[i];

    if (g_strcmp0 (pcm->parent, parent->device) != 0)
      continue;
    if (pcm->n_subdevices <= 1)
      return g_strdup (pcm->name);
    /* A card with several channels has a subdevice for each video node. If the
     * counts differ, a guess could record another channel's sound. */
    if (pcm->n_subdevices == parent->n_nodes && parent->index < parent->n_nodes)
      return g_strdup_printf ("%s,SUBDEV=%u", pcm->name, parent->index);
  }
  return NULL;
}

char *
std_pcm_describe_all (const char *root)
{
  g_autoptr (GPtrArray) pcms = list_pcms (root);
  GString *text = g_string_new (NULL);

  for (guint i = 0; i < pcms->len; i++) {
    const Pcm *pcm = pcms->pdata[i];

    g_string_append_printf (text, "%s%s", i ? ", " : "", pcm->name);
    if (pcm->description)
      g_string_append_printf (text, " (%s)", pcm->description);
  }
  return g_string_free (text, pcms->len == 0);
}
