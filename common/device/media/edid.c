/* SPDX-License-Identifier: LGPL-2.1-or-later */
#include "common/device/media/edid.h"

#include <errno.h>
#include <fcntl.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

#define BLOCK_SIZE 128
#define MAX_BLOCKS 256
#define EXTENSION_COUNT_OFFSET 126
/* Room for the largest EDID in hexadecimal, with its spaces and line ends. */
#define MAX_FILE_SIZE (4 * MAX_BLOCKS * BLOCK_SIZE)
#define BYTE_ORDER_MARK 0xfeff

#define REFUSE(error, ...) \
  (g_set_error (error, STD_ERROR, STD_ERROR_DATA, __VA_ARGS__), FALSE)

static const guint8 header[] = { 0, 0xff, 0xff, 0xff, 0xff, 0xff, 0xff, 0 };

static gboolean
starts_with (const guint8 *data, gsize size, const void *start, gsize length)
{
  return size >= length && memcmp (data, start, length) == 0;
}

/* The length of the white space or byte order mark at @text, or 0. Text that is
 * pasted from a web page may have no-break spaces. */
static gsize
measure_blank (const guint8 *text, gsize size)
{
  const gunichar c =
      g_utf8_get_char_validated ((const char *) text, (gssize) size);

  return c == BYTE_ORDER_MARK ||
          (g_unichar_validate (c) && g_unichar_isspace (c))
      ? (gsize) g_unichar_to_utf8 (c, NULL)
      : 0;
}

static gboolean
decode_hex (const guint8 *text, gsize size, GByteArray *edid, GError **error)
{
  guint line = 1;

  for (gsize i = 0; i < size;) {
    const gsize blank = measure_blank (text + i, size - i);
    guint8 byte;

    line += text[i] == '\n';
    i += blank;
    if (blank > 0)
      continue;
    if (i + 1 == size || !g_ascii_isxdigit (text[i]) ||
        !g_ascii_isxdigit (text[i + 1]))
      return REFUSE (error,
          "it lacks the header of a raw one, and line %u is not pairs of "
          "hexadecimal digits",
          line);
    byte = g_ascii_xdigit_value (text[i]) << 4 |
        g_ascii_xdigit_value (text[i + 1]);
    g_byte_array_append (edid, &byte, 1);
    i += 2;
  }
  return TRUE;
}

/* Windows editors and shells write UTF-16. */
static gboolean
decode_text (const guint8 *text, gsize size, GByteArray *edid, GError **error)
{
  g_autofree char *utf8 = NULL;
  gsize length = 0;

  if (starts_with (text, size, "\xff\xfe", 2) ||
      starts_with (text, size, "\xfe\xff", 2))
    utf8 = g_convert ((const char *) text, (gssize) size, "UTF-8", "UTF-16",
        NULL, &length, NULL);
  return utf8 ? decode_hex ((const guint8 *) utf8, length, edid, error)
              : decode_hex (text, size, edid, error);
}

static gboolean
check (const GByteArray *edid, GError **error)
{
  const guint blocks = edid->len / BLOCK_SIZE;

  if (blocks == 0 || blocks > MAX_BLOCKS || edid->len % BLOCK_SIZE != 0)
    return REFUSE (error, "it has %u bytes, not 1 to %u blocks of %u",
        edid->len, MAX_BLOCKS, BLOCK_SIZE);
  if (!starts_with (edid->data, edid->len, header, sizeof header))
    return REFUSE (error, "it does not start with 00 ff ff ff ff ff ff 00");
  if (edid->data[EXTENSION_COUNT_OFFSET] >= blocks)
    return REFUSE (error, "it announces %u blocks and has %u",
        edid->data[EXTENSION_COUNT_OFFSET] + 1, blocks);

  for (guint block = 0; block < blocks; block++) {
    const guint8 *data = edid->data + block * BLOCK_SIZE;
    guint8 checksum = 0;

    for (guint i = 0; i < BLOCK_SIZE - 1; i++)
      checksum -= data[i];
    if (checksum != data[BLOCK_SIZE - 1])
      return REFUSE (error, "block %u ends with the checksum %02x, not %02x",
          block, data[BLOCK_SIZE - 1], checksum);
  }
  return TRUE;
}

GBytes *
std_edid_parse (const guint8 *contents, gsize size, GError **error)
{
  g_autoptr (GByteArray) edid = g_byte_array_new ();

  if (size > MAX_FILE_SIZE) {
    (void) REFUSE (error, "it is larger than %u KiB", MAX_FILE_SIZE / 1024);
    return NULL;
  }
  if (starts_with (contents, size, header, sizeof header))
    g_byte_array_append (edid, contents, size);
  else if (!decode_text (contents, size, edid, error))
    return NULL;
  return check (edid, error)
      ? g_byte_array_free_to_bytes (g_steal_pointer (&edid))
      : NULL;
}

/* Reads at most *@size bytes. Returns NULL, or why it cannot. */
static const char *
read_regular_file (const char *path, guint8 *contents, gsize *size)
{
  /* A FIFO must not block the open. */
  const int fd = open (path, O_RDONLY | O_NONBLOCK | O_CLOEXEC | O_NOCTTY);
  const char *reason = NULL;
  const gsize room = *size;
  struct stat status;
  gssize done = 1;

  if (fd < 0)
    return g_strerror (errno);
  if (fstat (fd, &status) != 0 || !S_ISREG (status.st_mode))
    reason = "It is not a regular file";
  for (*size = 0; !reason && done > 0 && *size < room; *size += MAX (done, 0)) {
    if ((done = read (fd, contents + *size, room - *size)) < 0)
      reason = g_strerror (errno);
  }
  close (fd);
  return reason;
}

static GBytes *
read_edid (const char *path, GError **error)
{
  gsize size = MAX_FILE_SIZE + 1;
  g_autofree guint8 *contents = g_malloc (size);
  g_autofree char *name = g_filename_display_name (path);
  const char *reason = read_regular_file (path, contents, &size);
  g_autoptr (GError) fault = NULL;
  GBytes *edid;

  if (reason) {
    g_set_error (error, STD_ERROR, STD_ERROR_SETTINGS,
        "Cannot read the EDID file \"%s\": %s. Set \"edid\" to a file's path.",
        name, reason);
    return NULL;
  }
  if (!(edid = std_edid_parse (contents, size, &fault)))
    g_set_error (error, STD_ERROR, STD_ERROR_SETTINGS,
        "\"%s\" is no EDID: %s. Give a raw one, or what \"v4l2-ctl "
        "--get-edid\" writes.",
        name, fault->message);
  return edid;
}

/* The number of blocks that @port has, or -1 if it takes no EDID. */
static gint
count_blocks (const StdNode *node, const StdPort *port)
{
  struct v4l2_edid request = { .pad = port->index };
  const int code = std_node_ioctl (node, VIDIOC_G_EDID, &request);

  if (code != 0)
    return code == ENODATA ? 0 : -1;
  return (gint) MIN (request.blocks, MAX_BLOCKS);
}

static gboolean
has_edid (
    const StdNode *node, const StdPort *port, const struct v4l2_edid *edid)
{
  const gsize size = (gsize) edid->blocks * BLOCK_SIZE;
  g_autofree guint8 *present = g_malloc0 (size);
  struct v4l2_edid request = {
    .pad = port->index, .blocks = edid->blocks, .edid = present
  };

  return count_blocks (node, port) == (gint) edid->blocks &&
      std_node_ioctl (node, VIDIOC_G_EDID, &request) == 0 &&
      memcmp (present, edid->edid, size) == 0;
}

static gboolean
load (
    const StdNode *node, const StdPort *port, const char *path, GError **error)
{
  g_autoptr (GBytes) edid = read_edid (path, error);
  g_autofree guint8 *data = NULL;
  struct v4l2_edid request;
  gsize size;
  int code;

  if (!edid)
    return FALSE;
  /* The kernel writes the data back. */
  data = g_bytes_unref_to_data (g_steal_pointer (&edid), &size);
  request = (struct v4l2_edid){
    .pad = port->index, .blocks = size / BLOCK_SIZE, .edid = data
  };
  if (has_edid (node, port, &request) ||
      (code = std_node_ioctl (node, VIDIOC_S_EDID, &request)) == 0)
    return TRUE;

  if (code == E2BIG)
    g_set_error (error, STD_ERROR, STD_ERROR_SETTINGS,
        "The EDID has %zu blocks, and \"%s\" of %s has room for %u. Give a "
        "shorter one.",
        size / BLOCK_SIZE, port->name, node->path, request.blocks);
  else if (port->kind != STD_SIGNAL_DV || code == ENOTTY)
    g_set_error (error, STD_ERROR, STD_ERROR_SETTINGS,
        "\"%s\" of %s takes no EDID. Leave \"edid\" unset, or set \"input\" to "
        "an HDMI input.",
        port->name, node->path);
  else
    std_node_fail (node, code, "load the EDID", error);
  return FALSE;
}

static gboolean
lacks_edid (const StdNode *node, const StdPort *port)
{
  return port->kind == STD_SIGNAL_DV && count_blocks (node, port) == 0;
}

gboolean
std_edid_prepare (
    const StdNode *node, const StdPort *port, const char *path, GError **error)
{
  if (path)
    return load (node, port, path, error);
  if (!node->media || port->has_signal || !lacks_edid (node, port))
    return TRUE;
  g_set_error (error, STD_ERROR, STD_ERROR_SETTINGS,
      "\"%s\" of %s has no signal.%s", port->name, node->path,
      std_edid_advise (node, port));
  return FALSE;
}

const char *
std_edid_advise (const StdNode *node, const StdPort *port)
{
  if (lacks_edid (node, port))
    return " It has no EDID, and an HDMI source sends nothing without one. Set "
           "\"edid\" to an EDID file.";
  if (port->kind == STD_SIGNAL_DV &&
      std_node_ioctl (node, VIDIOC_QUERY_DV_TIMINGS,
          &(struct v4l2_dv_timings){ 0 }) == ERANGE)
    return " The source sends timings that it cannot take, such as interlaced "
           "ones. Set the source to one of \"standards\", or set \"edid\" to "
           "an EDID that offers only those.";
  return "";
}
