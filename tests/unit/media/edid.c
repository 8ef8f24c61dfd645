/* SPDX-License-Identifier: LGPL-2.1-or-later */
#include "common/device/media/edid.h"

#include <string.h>

#include "suites.h"

/* Two blocks, with only their headers and checksums. */
static const guint8 edid[256] = { 0, 0xff, 0xff, 0xff, 0xff, 0xff, 0xff,
  0, [126] = 1, 5, 2, 3, [255] = 0xfb };

static GString *
to_hex (const char *start, const char *format, const char *line_end)
{
  GString *text = g_string_new (start);

  for (guint i = 0; i < sizeof edid; i++) {
    g_string_append_printf (text, format, edid[i]);
    g_string_append (text, i % 16 == 15 ? line_end : "");
  }
  return text;
}

static void
assert_read (const void *contents, gsize size)
{
  g_autoptr (GError) error = NULL;
  g_autoptr (GBytes) parsed = std_edid_parse (contents, size, &error);

  g_assert_no_error (error);
  g_assert_cmpmem (g_bytes_get_data (parsed, NULL), g_bytes_get_size (parsed),
      edid, sizeof edid);
}

static void
assert_refused (const void *contents, gsize size, const char *reason)
{
  g_autoptr (GError) error = NULL;

  g_assert_null (std_edid_parse (contents, size, &error));
  g_assert_error (error, STD_ERROR, STD_ERROR_DATA);
  if (!strstr (error->message, reason))
    g_test_fail_printf ("\"%s\" lacks \"%s\"", error->message, reason);
}

static void
test_spellings (void)
{
  static const char *const spellings[][3] = { { "", "%02x ", "\n" },
    { "\n", "%02X", "" }, { "\xef\xbb\xbf", "\t%02x", "\r\n\r\n" },
    { "", "%02x\xc2\xa0", "\n" } };

  assert_read (edid, sizeof edid);
  for (guint i = 0; i < G_N_ELEMENTS (spellings); i++) {
    g_autoptr (GString) text =
        to_hex (spellings[i][0], spellings[i][1], spellings[i][2]);
    g_autofree char *wide = NULL;
    gsize size;

    assert_read (text->str, text->len);
    wide = g_convert (text->str, -1, "UTF-16", "UTF-8", NULL, &size, NULL);
    assert_read (wide, size);
  }
}

static void
test_faults (void)
{
  const gsize huge = 1 << 20;
  g_autofree guint8 *damaged = g_malloc0 (huge);
  g_autoptr (GString) text = to_hex ("", "%02x ", "\n");

  assert_refused ("", 0, "0 bytes");
  assert_refused (edid, 200, "200 bytes");
  assert_refused (edid, 128, "announces 2 blocks and has 1");
  assert_refused (text->str, 4, "line 1");
  assert_refused ("00\n\xc2", 4, "line 2");
  assert_refused ("00\n\0 00", 7, "line 2");
  text->str[101] = 'x';
  assert_refused (text->str, text->len, "line 3");
  text->str[101] = text->str[3] = '0';
  assert_refused (text->str, text->len, "does not start with");

  memcpy (damaged, edid, sizeof edid);
  assert_refused (damaged, huge, "larger than");
  assert_refused (damaged, 257 * 128, "1 to 256 blocks");
  damaged[130] = 1;
  assert_refused (
      damaged, sizeof edid, "block 1 ends with the checksum fb, not fa");
}

void
add_edid_tests (void)
{
  g_test_add_func ("/edid/spellings", test_spellings);
  g_test_add_func ("/edid/faults", test_faults);
}
