/* SPDX-License-Identifier: LGPL-2.1-or-later */
#include "common/device/node.h"

#include <errno.h>
#include <fcntl.h>
#include <string.h>
#include <sys/ioctl.h>
#include <sys/stat.h>
#include <unistd.h>

#include "common/device/media/media.h"

#define INTERRUPT_LIMIT 100

/* The nodes of std_node_open_shared() that must not be opened twice. The list
 * has no references; a node's last one is dropped under the lock. */
G_LOCK_DEFINE_STATIC (shared_nodes);
static GSList *shared_nodes;

static const struct {
  const char *name;
  guint32 caps;
  StdRole sibling;
} roles[] = {
  [STD_ROLE_VIDEO_CAPTURE] = { "video capture",
      V4L2_CAP_VIDEO_CAPTURE | V4L2_CAP_VIDEO_CAPTURE_MPLANE,
      STD_ROLE_VBI_CAPTURE },
  [STD_ROLE_VIDEO_OUTPUT] = { "video output",
      V4L2_CAP_VIDEO_OUTPUT | V4L2_CAP_VIDEO_OUTPUT_MPLANE,
      STD_ROLE_VBI_OUTPUT },
  [STD_ROLE_VBI_CAPTURE] = { "VBI capture",
      V4L2_CAP_VBI_CAPTURE | V4L2_CAP_SLICED_VBI_CAPTURE,
      STD_ROLE_VIDEO_CAPTURE },
  [STD_ROLE_VBI_OUTPUT] = { "VBI output",
      V4L2_CAP_VBI_OUTPUT | V4L2_CAP_SLICED_VBI_OUTPUT, STD_ROLE_VIDEO_OUTPUT },
};

gboolean
std_role_is_output (StdRole role)
{
  return role == STD_ROLE_VIDEO_OUTPUT || role == STD_ROLE_VBI_OUTPUT;
}

gboolean
std_role_is_vbi (StdRole role)
{
  return role == STD_ROLE_VBI_CAPTURE || role == STD_ROLE_VBI_OUTPUT;
}

StdRole
std_role_sibling (StdRole role)
{
  return roles[role].sibling;
}

const char *
std_role_name (StdRole role)
{
  return roles[role].name;
}

guint32
std_role_caps (StdRole role)
{
  return roles[role].caps;
}

void
std_copy_name (char name[STD_NAME_SIZE], const guint8 *raw, gsize size)
{
  const gsize length =
      strnlen ((const char *) raw, MIN (size, STD_NAME_SIZE - 1));
  const char *bad;

  memcpy (name, raw, length);
  name[length] = '\0';
  while (!g_utf8_validate (name, -1, &bad))
    name[bad - name] = '?';
}

static gint
compare_versions (gconstpointer a, gconstpointer b)
{
  return strverscmp (*(char *const *) a, *(char *const *) b);
}

GPtrArray *
std_list_dev (const char *prefix)
{
  GPtrArray *paths = g_ptr_array_new_with_free_func (g_free);
  g_autoptr (GDir) dev = g_dir_open ("/dev", 0, NULL);
  const char *name;

  while (dev && (name = g_dir_read_name (dev))) {
    if (g_str_has_prefix (name, prefix) &&
        g_ascii_string_to_unsigned (
            name + strlen (prefix), 10, 0, G_MAXUINT, NULL, NULL))
      g_ptr_array_add (paths, g_strconcat ("/dev/", name, NULL));
  }
  g_ptr_array_sort (paths, compare_versions);
  return paths;
}

int
std_fd_open (const char *path)
{
  return open (path, O_RDWR | O_NONBLOCK | O_CLOEXEC | O_NOCTTY);
}

int
std_fd_ioctl (int fd, unsigned long request, void *argument)
{
  for (guint i = 0; i < INTERRUPT_LIMIT; i++) {
    if (ioctl (fd, request, argument) >= 0)
      return 0;
    if (errno != EINTR)
      return errno;
  }
  return EINTR;
}

static void
set_open_error (const char *path, int code, GError **error)
{
  switch (code) {
    case EACCES:
    case EPERM:
      g_set_error (error, STD_ERROR, STD_ERROR_PERMISSION,
          "No permission to open %s. Add your user to the group that owns it "
          "(usually \"video\") and log in again.",
          path);
      break;
    case EBUSY:
      g_set_error (error, STD_ERROR, STD_ERROR_BUSY,
          "%s is busy. Stop the program that uses it; \"fuser %s\" names it.",
          path, path);
      break;
    case ENOENT:
    case ENODEV:
    case ENXIO:
      g_set_error (error, STD_ERROR, STD_ERROR_NOT_FOUND,
          "There is no device %s.", path);
      break;
    default:
      g_set_error (error, STD_ERROR, STD_ERROR_NOT_FOUND, "Cannot open %s: %s.",
          path, g_strerror (code));
  }
}

static gboolean
identify (StdNode *node, GError **error)
{
  struct v4l2_capability answer = { 0 };
  const int code = std_node_ioctl (node, VIDIOC_QUERYCAP, &answer);

  /* ENOSYS is the answer of an emulator such as qemu-user. */
  if (code == ENOTTY || code == EINVAL || code == ENOSYS) {
    g_set_error (error, STD_ERROR, STD_ERROR_NOT_FOUND,
        "%s is not a V4L2 device.", node->path);
    return FALSE;
  }
  if (code != 0)
    return std_node_fail (node, code, "identify the device", error);

  std_copy_name (node->identity.driver, answer.driver, sizeof answer.driver);
  std_copy_name (node->identity.card, answer.card, sizeof answer.card);
  std_copy_name (
      node->identity.bus_info, answer.bus_info, sizeof answer.bus_info);
  node->driver = std_driver_find (node->identity.driver, node->identity.card);
  node->version = answer.version;
  node->card_caps = answer.capabilities;
  node->caps = answer.capabilities & V4L2_CAP_DEVICE_CAPS ? answer.device_caps
                                                          : answer.capabilities;
  return TRUE;
}

StdNode *
std_node_open (const char *path, GError **error)
{
  const int fd = std_fd_open (path);
  g_autoptr (StdNode) node = NULL;

  if (fd < 0) {
    set_open_error (path, errno, error);
    return NULL;
  }
  node = g_new (StdNode, 1);
  *node = (StdNode){ g_strdup (path), fd, .references = 1 };
  if (!identify (node, error))
    return NULL;
  node->media = std_media_open (node);
  return g_steal_pointer (&node);
}

static StdNode *
find_shared (const char *path)
{
  struct stat wanted, known;
  StdNode *found = NULL;

  G_LOCK (shared_nodes);
  for (const GSList *link = shared_nodes; link && !found; link = link->next) {
    StdNode *node = link->data;

    if (stat (path, &wanted) == 0 && fstat (node->fd, &known) == 0 &&
        wanted.st_rdev == known.st_rdev && std_node_is_plugged (node))
      found = std_node_ref (node);
  }
  G_UNLOCK (shared_nodes);
  return found;
}

StdNode *
std_node_open_shared (const char *path, GError **error)
{
  StdNode *node = find_shared (path);

  if (!node && (node = std_node_open (path, error)) &&
      node->driver->open_disturbs) {
    node->shared = TRUE;
    G_LOCK (shared_nodes);
    shared_nodes = g_slist_prepend (shared_nodes, node);
    G_UNLOCK (shared_nodes);
  }
  return node;
}

void
std_node_keep_open (StdNode *node, StdNode *other)
{
  if (!node->kept_open)
    node->kept_open =
        g_ptr_array_new_with_free_func ((GDestroyNotify) std_node_unref);
  g_ptr_array_add (node->kept_open, std_node_ref (other));
}

StdNode *
std_node_ref (StdNode *node)
{
  g_atomic_int_inc (&node->references);
  return node;
}

static gboolean
drop_reference (StdNode *node)
{
  gboolean was_last;

  if (!node->shared)
    return g_atomic_int_dec_and_test (&node->references);
  G_LOCK (shared_nodes);
  if ((was_last = g_atomic_int_dec_and_test (&node->references)))
    shared_nodes = g_slist_remove (shared_nodes, node);
  G_UNLOCK (shared_nodes);
  return was_last;
}

void
std_node_unref (StdNode *node)
{
  if (!drop_reference (node))
    return;
  g_clear_pointer (&node->media, std_media_free);
  g_clear_pointer (&node->kept_open, g_ptr_array_unref);
  close (node->fd);
  g_free (node->path);
  g_free (node);
}

gboolean
std_node_is_plugged (const StdNode *node)
{
  return std_node_ioctl (
             node, VIDIOC_QUERYCAP, &(struct v4l2_capability){ 0 }) != ENODEV;
}

void
std_node_reopen (const StdNode *node)
{
  g_autoptr (StdNode) fresh = NULL;

  /* After a replug the path may be another card's, and its settings are lost,
   * so the caller has to see ENODEV. */
  if (std_node_is_plugged (node) && (fresh = std_node_open (node->path, NULL)))
    dup3 (fresh->fd, node->fd, O_CLOEXEC);
}

gboolean
std_node_plays (const StdNode *node, StdRole role)
{
  /* Codecs and touch panels claim video capture too. */
  const guint32 other_kinds =
      V4L2_CAP_VIDEO_M2M | V4L2_CAP_VIDEO_M2M_MPLANE | V4L2_CAP_TOUCH;

  return (node->caps & roles[role].caps) &&
      (!(node->caps & other_kinds) || node->driver->loopback);
}

int
std_node_ioctl (const StdNode *node, unsigned long request, void *argument)
{
  return node->media ? std_media_ioctl (node->media, request, argument)
                     : std_fd_ioctl (node->fd, request, argument);
}

gboolean
std_node_call (const StdNode *node, unsigned long request, void *argument,
    const char *action, GError **error)
{
  const int code = std_node_ioctl (node, request, argument);

  /* The kernel does not say which link it refuses, and drivers differ in the
   * errno. */
  if (request == VIDIOC_STREAMON &&
      (code == EPIPE || code == EINVAL || code == ENOLINK ||
          code == ENOTCONN) &&
      !std_media_validate (node, error))
    return FALSE;
  return code == 0 || std_node_fail (node, code, action, error);
}

gboolean
std_node_fail (
    const StdNode *node, int code, const char *action, GError **error)
{
  g_autofree char *cause = NULL;
  StdError kind = STD_ERROR_DRIVER;

  switch (code) {
    case EPIPE:
      if (node->caps & V4L2_CAP_IO_MC && !node->media)
        cause = g_strdup ("its pads disagree, and its /dev/media* and "
                          "/dev/v4l-subdev* do not open. Give access to them.");
      break;
    case ENODEV:
      kind = STD_ERROR_GONE;
      cause = g_strdup ("it was unplugged.");
      break;
    case EBUSY:
      kind = STD_ERROR_BUSY;
      cause = g_strdup_printf ("it is busy. Stop the other program or element "
                               "that uses the card; \"fuser %s\" names it.",
          node->path);
      break;
    case ENOMEM:
      cause = g_strdup ("the driver has no memory for it. Ask for fewer "
                        "buffers or a smaller picture.");
      break;
    default:
      break;
  }
  if (!cause)
    cause = g_strdup_printf (
        "%s. The kernel's log (dmesg) may say more.", g_strerror (code));
  g_set_error (error, STD_ERROR, kind, "Cannot %s on %s (%s): %s", action,
      node->path, node->identity.card, cause);
  return FALSE;
}
