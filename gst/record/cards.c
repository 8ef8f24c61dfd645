/* SPDX-License-Identifier: LGPL-2.1-or-later */
#include "record/cards.h"

#include <stdlib.h>

#include "record/console.h"

typedef enum {
  RANK_OTHER = 1,
  RANK_ANALOG_SIZES,
  RANK_STANDARDS,
} Rank;

static gboolean
get_devices (GList **devices, GError **error)
{
  g_autoptr (GstDeviceProvider) provider =
      gst_device_provider_factory_get_by_name ("v4l2stddeviceprovider");
  g_autolist (GstDevice) all = NULL;

  if (!provider) {
    g_set_error (error, GST_CORE_ERROR, GST_CORE_ERROR_MISSING_PLUGIN,
        "GStreamer does not find the plugin v4l2std. Add the folder of "
        "libgstv4l2std.so to GST_PLUGIN_PATH.");
    return FALSE;
  }
  g_object_set (provider, "all-devices", TRUE, NULL);
  all = gst_device_provider_get_devices (provider);
  for (const GList *l = all; l; l = l->next) {
    if (gst_device_has_classes (l->data, "Video/Source"))
      *devices = g_list_append (*devices, gst_object_ref (l->data));
  }
  return TRUE;
}

static gboolean
has_caps (GstDevice *device, const char *text)
{
  g_autoptr (GstCaps) wanted = gst_caps_from_string (text);
  g_autoptr (GstCaps) caps = gst_device_get_caps (device);

  return gst_caps_can_intersect (caps, wanted);
}

static gboolean
offers (GstDevice *device, const char *size)
{
  g_autofree char *text =
      g_strdup_printf ("video/x-raw,%s; image/jpeg,%s", size, size);

  return has_caps (device, text);
}

/* Of the listed sizes in @media_type that reach a television's frame rate. */
static gint
find_greatest_width (GstDevice *device, const char *media_type)
{
  g_autoptr (GstCaps) caps = gst_device_get_caps (device);
  g_autoptr (GstCaps) wanted = gst_caps_new_simple (media_type, "framerate",
      GST_TYPE_FRACTION_RANGE, 23, 1, G_MAXINT, 1, NULL);
  g_autoptr (GstCaps) fluent = gst_caps_intersect (caps, wanted);
  gint greatest = 0, width;

  for (guint i = 0; i < gst_caps_get_size (fluent); i++) {
    if (gst_structure_get_int (
            gst_caps_get_structure (fluent, i), "width", &width))
      greatest = MAX (greatest, width);
  }
  return greatest;
}

/* Webcams and HDMI grabbers may list the television sizes too, but they also
 * have larger ones. */
static Rank
read_card (RecordCard *card, GstDevice *device)
{
  g_autoptr (GstStructure) facts = gst_device_get_properties (device);
  const char *standards = gst_structure_get_string (facts, "device.standards");

  card->path = g_strdup (gst_structure_get_string (facts, "device.path"));
  card->vbi = g_strdup (gst_structure_get_string (facts, "device.sibling"));
  card->sound = g_strdup (gst_structure_get_string (facts, "device.sound"));
  card->is_compressed = !has_caps (device, "video/x-raw; image/jpeg") &&
      has_caps (device,
          "video/mpeg; video/mpegts; video/x-dv; video/x-h264; video/x-h265");
  card->description = g_strdup_printf ("%s (%s, driver %s, %s)",
      gst_structure_get_string (facts, "v4l2.device.card"), card->path,
      gst_structure_get_string (facts, "v4l2.device.driver"),
      gst_structure_get_string (facts, "v4l2.device.bus_info"));
  if (standards && *standards)
    return RANK_STANDARDS;
  card->needs_jpeg = find_greatest_width (device, "image/jpeg") >
      find_greatest_width (device, "video/x-raw");
  if (!offers (device, "width=[769,65535]")) {
    card->may_be_pal = offers (device, "width=720,height=576");
    card->may_be_ntsc = offers (device, "width=720,height=480");
  }
  return card->may_be_pal || card->may_be_ntsc ? RANK_ANALOG_SIZES : RANK_OTHER;
}

gboolean
record_cards_find (RecordCard *card, const char *path, GError **error)
{
  g_autolist (GstDevice) devices = NULL;
  g_autofree char *real = path ? realpath (path, NULL) : NULL;
  Rank best = 0;

  if (!get_devices (&devices, error))
    return FALSE;
  for (const GList *l = devices; l; l = l->next) {
    g_auto (RecordCard) candidate = { 0 };
    const Rank rank = read_card (&candidate, l->data);

    if (path ? g_strcmp0 (candidate.path, real ?: path) == 0 : rank > best) {
      const RecordCard worse = *card;

      *card = candidate;
      candidate = worse;
      best = rank;
    }
  }
  if (path && !card->path) {
    card->path = g_strdup (path);
    card->description = g_strdup (path);
  }
  if (card->is_compressed) {
    g_set_error (error, GST_STREAM_ERROR, GST_STREAM_ERROR_FORMAT,
        "%s gives only compressed video. Save that as it is: gst-launch-1.0 -e "
        "stdsrc ! queue ! filesink location=FILE",
        card->description);
  }
  return !card->is_compressed;
}

void
record_card_clear (RecordCard *card)
{
  g_free (card->path);
  g_free (card->description);
  g_free (card->vbi);
  g_free (card->sound);
}

/* One structure for each line of @text. */
static GPtrArray *
parse_lines (const char *text)
{
  g_auto (GStrv) lines = g_strsplit (text ?: "", "\n", -1);
  GPtrArray *structures =
      g_ptr_array_new_with_free_func ((GDestroyNotify) gst_structure_free);

  for (char **line = lines; *line; line++) {
    GstStructure *structure = gst_structure_from_string (*line, NULL);

    if (structure)
      g_ptr_array_add (structures, structure);
  }
  return structures;
}

static gboolean
is_selected (const GstStructure *input)
{
  gboolean selected;

  return gst_structure_get_boolean (input, "selected", &selected) && selected;
}

GstStructure *
record_cards_find_selected_input (const char *inputs)
{
  g_autoptr (GPtrArray) all = parse_lines (inputs);

  for (guint i = 0; i < all->len; i++) {
    if (is_selected (all->pdata[i]))
      return g_ptr_array_steal_index (all, i);
  }
  return NULL;
}

static void
print_card (GstDevice *device)
{
  g_autoptr (GstStructure) facts = gst_device_get_properties (device);
  g_autoptr (GPtrArray) inputs =
      parse_lines (gst_structure_get_string (facts, "device.inputs"));
  g_autoptr (GPtrArray) standards =
      parse_lines (gst_structure_get_string (facts, "device.standards"));
  g_autoptr (GString) names = g_string_new (NULL);
  g_auto (RecordCard) card = { 0 };

  read_card (&card, device);
  record_console_print ("%s", card.description);
  for (guint i = 0; i < inputs->len; i++) {
    record_console_print ("  input %u: %s%s", i,
        gst_structure_get_string (inputs->pdata[i], "name"),
        is_selected (inputs->pdata[i]) ? " (selected)" : "");
  }
  for (guint i = 0; i < standards->len; i++) {
    g_string_append_printf (names, "%s%s", i ? ", " : "",
        gst_structure_get_string (standards->pdata[i], "name"));
  }
  record_console_print ("  standards: %s", names->len ? names->str : "none");
  record_console_print ("  VBI: %s", card.vbi ?: "none");
  record_console_print ("  sound: %s", card.sound ?: "none");
}

gboolean
record_cards_list (GError **error)
{
  g_autolist (GstDevice) devices = NULL;

  if (!get_devices (&devices, error))
    return FALSE;
  for (const GList *l = devices; l; l = l->next)
    print_card (l->data);
  if (!devices) {
    g_set_error (error, GST_RESOURCE_ERROR, GST_RESOURCE_ERROR_NOT_FOUND,
        "No capture card can be opened. Check that it is plugged in, and that "
        "you are in the group \"video\".");
  }
  return devices != NULL;
}
