/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Finding a card's sound device, in a sysfs tree made for the purpose. */
#include "common/sound/pcm.h"

#include <ftw.h>
#include <stdio.h>
#include <sys/sysmacros.h>
#include <unistd.h>

#define USB "/sys/devices/pci0000:00/0000:00:14.0/usb1/"
#define PCI "/sys/devices/pci0000:00/0000:00:1c.0/"

static char *root;

static char *
make_parent_folder (const char *folder, const char *name)
{
  char *path = g_build_filename (root, folder, name, NULL);
  g_autofree char *parent = g_path_get_dirname (path);

  g_assert_cmpint (g_mkdir_with_parents (parent, 0700), ==, 0);
  return path;
}

static void
put (const char *folder, const char *name, const char *text)
{
  g_autofree char *path = make_parent_folder (folder, name);

  g_assert_true (g_file_set_contents (path, text, -1, NULL));
}

static void
put_link (const char *folder, const char *name, const char *target)
{
  g_autofree char *path = make_parent_folder (folder, name);
  g_autofree char *absolute = g_build_filename (root, target, NULL);

  g_assert_cmpint (symlink (absolute, path), ==, 0);
}

static void
add_video (const char *device, guint minor, guint index)
{
  g_autofree char *node =
      g_strdup_printf ("%s/video4linux/video%u", device, minor);
  g_autofree char *number = g_strdup_printf ("81:%u", minor);
  g_autofree char *text = g_strdup_printf ("%u\n", index);

  put (node, "index", text);
  put_link (node, "device", device);
  put_link ("/sys/dev/char", number, node);
}

/* @direction is 'c' for capture or 'p' for playback. */
static void
add_sound (const char *device, guint card, const char *id, char direction,
    guint subdevices)
{
  g_autofree char *sysfs = g_strdup_printf ("/sys/class/sound/card%u", card);
  g_autofree char *pcm = g_strdup_printf ("pcmC%uD0%c/dev", card, direction);
  g_autofree char *proc =
      g_strdup_printf ("/proc/asound/card%u/pcm0%c", card, direction);
  g_autofree char *line = g_strconcat (id, "\n", NULL);
  g_autofree char *info = g_strdup_printf (
      "id: x\nname: %s input\nsubname: y\nsubdevices_count: %u\n", id,
      subdevices);

  put (device, "uevent", "");
  put (sysfs, "id", line);
  put_link (sysfs, "device", device);
  put ("/sys/class/sound", pcm, "");
  put (proc, "info", info);
}

static void
expect (guint minor, const char *expected)
{
  g_auto (StdPcmParent) parent = { 0 };
  g_autofree char *name = NULL;

  g_assert_true (std_pcm_parent_init (&parent, root, makedev (81, minor)));
  name = std_pcm_find (root, &parent);
  g_assert_cmpstr (name, ==, expected);
}

static void
usb_interfaces_share_their_device (void)
{
  put (USB "1-1/1-1:1.0", "bInterfaceNumber", "00");
  put (USB "1-1/1-1:1.2", "bInterfaceNumber", "02");
  put (USB "1-2/1-2:1.0", "bInterfaceNumber", "00");
  put (USB "1-2/1-2.1/1-2.1:1.0", "bInterfaceNumber", "00");
  put (USB "1-3/1-3:1.0", "bInterfaceNumber", "00");
  add_sound ("/sys/devices/pci0000:00/0000:00:1f.3", 0, "PCH", 'c', 1);
  add_video (USB "1-1/1-1:1.0", 0, 0);
  add_sound (USB "1-1/1-1:1.2", 10, "Stick", 'c', 1);
  /* usbtv puts its sound on the device itself. */
  add_video (USB "1-2/1-2:1.0", 1, 0);
  add_sound (USB "1-2", 2, "usbtv", 'c', 1);
  add_video (USB "1-2/1-2.1/1-2.1:1.0", 2, 0);
  add_video (USB "1-3/1-3:1.0", 3, 0);
  add_sound (USB "1-3", 3, "Speaker", 'p', 1);

  expect (0, "hw:CARD=Stick,DEV=0");
  expect (1, "hw:CARD=usbtv,DEV=0");
  expect (2, NULL);
  expect (3, NULL);
}

static void
pci_functions_share_their_slot (void)
{
  add_video (PCI "0000:03:00.0", 0, 0);
  add_video (PCI "0000:03:01.0", 1, 0);
  add_video (PCI "0000:03:02.0", 2, 0);
  add_sound (PCI "0000:03:01.1", 0, "CX8801", 'c', 1);
  add_sound (PCI "0000:03:00.0", 1, "SAA7134", 'c', 1);

  expect (0, "hw:CARD=SAA7134,DEV=0");
  expect (1, "hw:CARD=CX8801,DEV=0");
  expect (2, NULL);
}

static void
each_channel_has_its_subdevice (void)
{
  add_sound (PCI "0000:04:00.0", 0, "tw686x", 'c', 4);
  for (guint i = 0; i < 4; i++)
    add_video (PCI "0000:04:00.0", 8 + i, i);
  expect (10, "hw:CARD=tw686x,DEV=0,SUBDEV=2");

  add_video (PCI "0000:04:00.0", 12, 4);
  expect (10, NULL);
}

static void
the_list_is_in_order_and_is_text (void)
{
  g_auto (StdPcmParent) parent = { 0 };
  g_autofree char *list = NULL;

  g_assert_null (std_pcm_describe_all (root));
  add_sound (USB "1-1", 10, "Late", 'c', 1);
  add_sound (USB "1-2", 2, "Early", 'c', 1);
  put ("/proc/asound/card2/pcm0c", "info", "name: caf\xe9\n");
  list = std_pcm_describe_all (root);
  g_assert_cmpstr (list, ==,
      "hw:CARD=Early,DEV=0 (caf\xef\xbf\xbd), hw:CARD=Late,DEV=0 (Late input)");

  g_assert_false (std_pcm_parent_init (&parent, root, makedev (81, 0)));
  g_assert_null (std_pcm_find (root, &parent));
}

static int
remove_entry (
    const char *path, const struct stat *status, int type, struct FTW *walk)
{
  return remove (path);
}

static void
run_in_new_root (gconstpointer test)
{
  root = g_dir_make_tmp (NULL, NULL);
  ((GTestFunc) test) ();
  g_assert_cmpint (nftw (root, remove_entry, 16, FTW_DEPTH | FTW_PHYS), ==, 0);
  g_free (root);
}

int
main (int argc, char **argv)
{
  g_test_init (&argc, &argv, NULL);
  g_test_add_data_func (
      "/pcm/usb", usb_interfaces_share_their_device, run_in_new_root);
  g_test_add_data_func (
      "/pcm/pci", pci_functions_share_their_slot, run_in_new_root);
  g_test_add_data_func (
      "/pcm/channels", each_channel_has_its_subdevice, run_in_new_root);
  g_test_add_data_func (
      "/pcm/list", the_list_is_in_order_and_is_text, run_in_new_root);
  return g_test_run ();
}
