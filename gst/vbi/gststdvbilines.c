/* SPDX-License-Identifier: LGPL-2.1-or-later */
#include "vbi/gststdvbilines.h"

#include "common/error.h"

#define FIRST_TELETEXT_LINE 7u
#define LAST_TELETEXT_LINE 22u

/* teletextdec takes a frame to end where the line number stops rising, and
 * throws away one of more lines than this. */
#define MAX_RISING_UNITS 31

/* Zero, with its parity bit. */
#define NULL_CHARACTER 0x80

/* mpegtsmux overruns its buffer when it pads this many units. */
#define UNSAFE_UNIT_COUNT 3

gboolean
gst_std_vbi_line_is_valid (const StdVbiLine *line, guint system)
{
  return line->field <= 1 && line->line <= std_vbi_field_distance (system) &&
      std_vbi_service_find (line->id, system);
}

static gboolean
check_size (gsize size, gsize item_size, const char *items, GError **error)
{
  if (size % item_size == 0)
    return TRUE;
  g_set_error (error, STD_ERROR, STD_ERROR_DATA,
      "A buffer of %" G_GSIZE_FORMAT " bytes is not a whole number of "
      "%" G_GSIZE_FORMAT "-byte %s. The rest of it is ignored.",
      size, item_size, items);
  return FALSE;
}

static gboolean
read_sliced (
    GArray *lines, guint system, const guint8 *data, gsize size, GError **error)
{
  StdVbiLine line, invalid = { 0 };

  for (gsize at = 0; at + sizeof line <= size; at += sizeof line) {
    gsize used;

    memcpy (&line, data + at, sizeof line);
    if (line.id == 0)
      continue;
    if (!gst_std_vbi_line_is_valid (&line, system)) {
      invalid = line;
      continue;
    }
    /* Drivers leave stale bytes after the payload. */
    used =
        std_vbi_service_payload_size (std_vbi_service_find (line.id, system));
    memset (line.data + used, 0, sizeof line.data - used);
    line.reserved = 0;
    g_array_append_val (lines, line);
  }
  if (invalid.id) {
    g_set_error (error, STD_ERROR, STD_ERROR_DATA,
        "Sliced VBI with id 0x%x on field %u, line %u does not exist in a "
        "%u-line system. Such lines are ignored.",
        invalid.id, invalid.field, invalid.line, system);
    return FALSE;
  }
  return check_size (size, sizeof line, "sliced VBI lines", error);
}

guint
gst_std_vbi_packets_per_frame (guint system)
{
  const StdVbiService *service = std_vbi_service_find (
      system == 525 ? STD_VBI_TELETEXT_B_525 : STD_VBI_TELETEXT_B, system);

  return 2 * (service->last_line - service->usual_line + 1);
}

/* Packets have no line numbers, so they share out the usual lines of both
 * fields, and earlier ones too if those are too few. A packet of zeros is
 * padding, which keeps the place of a line that had none. */
static gboolean
read_packets (GArray *lines, GstStdVbiForm form, const guint8 *data, gsize size,
    GError **error)
{
  static const guint8 padding[STD_VBI_T42_SIZE];
  const StdVbiService *service =
      std_vbi_service_find (gst_std_vbi_form_services (form), 0);
  const gsize packet_size = gst_std_vbi_form_packet_size (form);
  const gsize n_packets = size / packet_size;
  const gsize in_first_field = (n_packets + 1) / 2;
  const guint first_line =
      n_packets > gst_std_vbi_packets_per_frame (service->lines)
      ? service->first_line
      : service->usual_line;
  const gboolean fit = first_line + in_first_field <= service->last_line + 1;

  for (gsize i = 0; i < n_packets; i++, data += packet_size) {
    StdVbiLine line = { service->id, .field = i >= in_first_field };

    if (memcmp (data, padding, packet_size) == 0)
      continue;
    if (fit)
      line.line = first_line + i - line.field * in_first_field;
    memcpy (line.data, data, packet_size);
    g_array_append_val (lines, line);
  }
  return check_size (size, packet_size, "Teletext packets", error);
}

static gboolean
read_units (GArray *lines, const guint8 *data, gsize size, GError **error)
{
  const gboolean whole = std_vbi_data_units_unpack (data, size, lines, error);

  /* Undoes the repeated address that write_units() gives a full frame. */
  for (guint i = 1; i < lines->len; i++) {
    StdVbiLine *line = &g_array_index (lines, StdVbiLine, i);

    if (line->line && line->field == line[-1].field &&
        line->line == line[-1].line && line->line < LAST_TELETEXT_LINE)
      line->line++;
  }
  return whole;
}

static gboolean
read_triplets (
    GArray *lines, guint system, const guint8 *data, gsize size, GError **error)
{
  for (gsize i = 0; i < size / STD_VBI_TRIPLET_SIZE; i++) {
    StdVbiLine line;

    std_vbi_triplet_unpack (data + i * STD_VBI_TRIPLET_SIZE, system, &line);
    /* ccconverter and ccextractor write a line offset of 0 when they know
     * none, and no decoder looks for captions there. */
    if ((data[i * STD_VBI_TRIPLET_SIZE] & 0x1f) == 0)
      line.line = std_vbi_service_find (line.id, system)->usual_line;
    g_array_append_val (lines, line);
  }
  return check_size (size, STD_VBI_TRIPLET_SIZE, "caption triplets", error);
}

/* The pair @first, @second on the caption line of the first field. */
static StdVbiLine
make_caption (guint system, guint8 first, guint8 second)
{
  const StdVbiService *service = std_vbi_service_find (
      STD_VBI_CAPTIONS & std_vbi_services_for_lines (system), system);

  return (StdVbiLine){ service->id, .line = service->usual_line,
    .data = { first, second } };
}

static gboolean
read_pairs (
    GArray *lines, guint system, const guint8 *data, gsize size, GError **error)
{
  for (gsize at = 0; at + STD_VBI_PAIR_SIZE <= size; at += STD_VBI_PAIR_SIZE) {
    const StdVbiLine line = make_caption (system, data[at], data[at + 1]);

    g_array_append_val (lines, line);
  }
  return check_size (size, STD_VBI_PAIR_SIZE, "caption pairs", error);
}

gboolean
gst_std_vbi_lines_read (GArray *lines, GstStdVbiForm form, guint system,
    const guint8 *data, gsize size, GError **error)
{
  gboolean clean;

  g_array_set_size (lines, 0);
  switch (form) {
    case GST_STD_VBI_FORM_SLICED:
      clean = read_sliced (lines, system, data, size, error);
      break;
    case GST_STD_VBI_FORM_T42:
    case GST_STD_VBI_FORM_T34:
    case GST_STD_VBI_FORM_T33:
      clean = read_packets (lines, form, data, size, error);
      break;
    case GST_STD_VBI_FORM_TELETEXT:
      clean = read_units (lines, data, size, error);
      break;
    case GST_STD_VBI_FORM_608_S334:
      clean = read_triplets (lines, system, data, size, error);
      break;
    case GST_STD_VBI_FORM_608_RAW:
      clean = read_pairs (lines, system, data, size, error);
      break;
    default:
      g_return_val_if_reached (TRUE);
  }
  /* Teletext stays in the order given, which is what makes it pages. */
  if (gst_std_vbi_form_services (form) & ~STD_VBI_TELETEXTS) {
    g_array_set_size (lines,
        std_vbi_lines_tidy (
            (StdVbiLine *) lines->data, lines->len, STD_VBI_ALL_SERVICES));
  }
  return clean;
}

/* Gives @line an address that teletextdec takes, as near its own as can be. */
static void
address_unit (
    StdVbiLine *line, const StdVbiLine *previous, GstStdVbiUnitRun *run)
{
  guint address;

  if (previous && previous->field == line->field)
    line->line = MAX (line->line, previous->line + 1);
  line->line = CLAMP (line->line, FIRST_TELETEXT_LINE, LAST_TELETEXT_LINE);

  address = line->field * 32 + line->line;
  if (address > run->last_address && run->rising == MAX_RISING_UNITS) {
    address = run->last_address;
    line->field = address / 32;
    line->line = address % 32;
  }
  run->rising = address > run->last_address ? run->rising + 1 : 1;
  run->last_address = address;
}

static gsize
write_units (
    const StdVbiLine *lines, gsize n_lines, GstStdVbiUnitRun *run, guint8 *data)
{
  StdVbiLine previous = { 0 };
  gsize n = 0;

  for (gsize i = 0; i < n_lines; i++) {
    StdVbiLine line = lines[i];

    if (line.id != STD_VBI_TELETEXT_B)
      continue;
    address_unit (&line, n ? &previous : NULL, run);
    std_vbi_data_unit_pack (&line, data + n++ * STD_VBI_DATA_UNIT_SIZE);
    previous = line;
  }
  if (n == UNSAFE_UNIT_COUNT)
    std_vbi_data_unit_pack_stuffing (data + n++ * STD_VBI_DATA_UNIT_SIZE);
  return n * STD_VBI_DATA_UNIT_SIZE;
}

static gsize
write_packets (
    const StdVbiLine *lines, gsize n_lines, GstStdVbiForm form, guint8 *data)
{
  const gsize packet_size = gst_std_vbi_form_packet_size (form);
  gsize n = 0;

  for (gsize i = 0; i < n_lines; i++) {
    if (lines[i].id == gst_std_vbi_form_services (form))
      memcpy (data + n++ * packet_size, lines[i].data, packet_size);
  }
  return n * packet_size;
}

const StdVbiLine *
gst_std_vbi_lines_find_caption (
    const StdVbiLine *lines, gsize n_lines, guint field)
{
  const StdVbiLine *best = NULL;
  gint best_distance = G_MAXINT;

  for (gsize i = 0; i < n_lines; i++) {
    const StdVbiLine *line = &lines[i];
    gint distance;

    if (!(line->id & STD_VBI_CAPTIONS) || line->field != field)
      continue;
    distance = abs ((gint) line->line -
        (gint) std_vbi_service_find (line->id, 0)->usual_line);
    if (distance < best_distance) {
      best = line;
      best_distance = distance;
    }
  }
  return best;
}

void
gst_std_vbi_lines_pad_captions (
    GArray *padded, const StdVbiLine *lines, gsize n_lines, guint system)
{
  g_array_set_size (padded, 0);
  if (!gst_std_vbi_lines_find_caption (lines, n_lines, 0)) {
    const StdVbiLine null =
        make_caption (system, NULL_CHARACTER, NULL_CHARACTER);

    g_array_append_val (padded, null);
  }
  g_array_append_vals (padded, lines, n_lines);
}

static gsize
write_triplets (const StdVbiLine *lines, gsize n_lines, guint8 *data)
{
  gsize n = 0;

  for (guint field = 0; field < 2; field++) {
    const StdVbiLine *line =
        gst_std_vbi_lines_find_caption (lines, n_lines, field);

    if (line)
      std_vbi_triplet_pack (line, data + n++ * STD_VBI_TRIPLET_SIZE);
  }
  return n * STD_VBI_TRIPLET_SIZE;
}

static gsize
write_pair (const StdVbiLine *lines, gsize n_lines, guint8 *data)
{
  const StdVbiLine *line = gst_std_vbi_lines_find_caption (lines, n_lines, 0);

  if (!line)
    return 0;
  memcpy (data, line->data, STD_VBI_PAIR_SIZE);
  return STD_VBI_PAIR_SIZE;
}

static gsize
write_form (const StdVbiLine *lines, gsize n_lines, GstStdVbiForm form,
    GstStdVbiUnitRun *run, guint8 *data)
{
  switch (form) {
    case GST_STD_VBI_FORM_SLICED:
      memcpy (data, lines, n_lines * sizeof *lines);
      return n_lines * sizeof *lines;
    case GST_STD_VBI_FORM_T42:
    case GST_STD_VBI_FORM_T34:
    case GST_STD_VBI_FORM_T33:
      return write_packets (lines, n_lines, form, data);
    case GST_STD_VBI_FORM_TELETEXT:
      return write_units (lines, n_lines, run, data);
    case GST_STD_VBI_FORM_608_S334:
      return write_triplets (lines, n_lines, data);
    case GST_STD_VBI_FORM_608_RAW:
      return write_pair (lines, n_lines, data);
    default:
      g_return_val_if_reached (0);
  }
}

GstMemory *
gst_std_vbi_lines_write (const StdVbiLine *lines, gsize n_lines,
    GstStdVbiForm form, GstStdVbiUnitRun *run)
{
  g_autoptr (GstMemory) memory = NULL;
  GstMapInfo map;
  gsize size;

  if (n_lines == 0)
    return NULL;

  /* No form is larger than the lines themselves, even with a stuffing unit. */
  G_STATIC_ASSERT ((UNSAFE_UNIT_COUNT + 1) * STD_VBI_DATA_UNIT_SIZE <=
      UNSAFE_UNIT_COUNT * sizeof (StdVbiLine));
  memory = gst_allocator_alloc (NULL, n_lines * sizeof *lines, NULL);
  gst_memory_map (memory, &map, GST_MAP_WRITE);
  size = write_form (lines, n_lines, form, run, map.data);
  gst_memory_unmap (memory, &map);
  if (size == 0)
    return NULL;
  gst_memory_resize (memory, 0, size);
  return g_steal_pointer (&memory);
}
