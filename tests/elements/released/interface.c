/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Lists the plugin's public interface, a fact to a line. Given the listing of a
 * release, it checks instead that each of its facts still holds. */
#include <gst/gst.h>

#include "sim.h"

#define CAPS_PREFIX "caps "

/* Between them, these post every message and attach every meta. */
static const struct {
  const char *card, *pipeline;
} runs[] = {
  { "generic,signal=PAL,timecode=25,user-bits=7,@5,lose=2,@10,set-timecode="
    "10:00:00:00,@20,signal=none,for=30,@80,signal=NTSC",
      "stdsrc num-buffers=150 ! fakesink" },
  { "generic,signal=PAL,@5,lose=2,@20,signal=none,for=30",
      "vbisrc num-buffers=80 ! application/x-vbi-sliced ! fakesink" },
  { "generic,signal=PAL",
      "stdsrc num-buffers=9 ! vbicombiner name=c ! fakesink vbisrc "
      "num-buffers=9 ! c.vbi" },
  { "generic,signal=NTSC",
      "stdsrc num-buffers=9 ! vbicombiner name=c ! fakesink vbisrc "
      "num-buffers=9 ! c.vbi" },
  { "generic,signal=PAL",
      "vbisrc num-buffers=3 ! application/x-vbi-raw ! vbidec ! vbienc ! "
      "fakesink" },
  { "output,@10,stall,for=50",
      "videotestsrc num-buffers=100 pattern=black ! videosink norm=PAL" },
};

static GHashTable *facts;
G_LOCK_DEFINE_STATIC (facts);

static void G_GNUC_PRINTF (1, 2) note (const char *format, ...)
{
  va_list args;

  va_start (args, format);
  G_LOCK (facts);
  g_hash_table_add (facts, g_strdup_vprintf (format, args));
  G_UNLOCK (facts);
  va_end (args);
}

static void
note_values (const GParamSpec *property)
{
  const char *type = g_type_name (property->value_type);

  if (G_IS_PARAM_SPEC_ENUM (property)) {
    for (const GEnumValue *v = G_PARAM_SPEC_ENUM (property)->enum_class->values;
         v->value_nick; v++)
      note ("value %s %s %d", type, v->value_nick, v->value);
  } else if (G_IS_PARAM_SPEC_FLAGS (property)) {
    for (const GFlagsValue *v =
             G_PARAM_SPEC_FLAGS (property)->flags_class->values;
         v->value_nick; v++)
      note ("value %s %s %#x", type, v->value_nick, v->value);
  }
}

static void
note_properties (const char *element, GObjectClass *klass)
{
  g_autofree GParamSpec **properties =
      g_object_class_list_properties (klass, NULL);

  for (GParamSpec **p = properties; *p; p++) {
    const char *name = (*p)->name, *type = g_type_name ((*p)->value_type);

    if (!g_str_has_prefix (g_type_name ((*p)->owner_type), "GstStd"))
      continue;
    note ("property %s %s %s", element, name, type);
    if ((*p)->flags & G_PARAM_WRITABLE)
      note ("writable %s %s", element, name);
    if ((*p)->flags & GST_PARAM_MUTABLE_PLAYING)
      note ("writable-playing %s %s", element, name);
    note_values (*p);
  }
}

static void
note_signals (const char *element, GType type)
{
  guint n;
  g_autofree guint *ids = g_signal_list_ids (type, &n);

  for (guint i = 0; i < n; i++) {
    g_autoptr (GString) parameters = g_string_new (NULL);
    GSignalQuery signal;

    g_signal_query (ids[i], &signal);
    for (guint j = 0; j < signal.n_params; j++) {
      g_string_append_printf (parameters, " %s",
          g_type_name (signal.param_types[j] & ~G_SIGNAL_TYPE_STATIC_SCOPE));
    }
    note ("signal %s %s%s", element, signal.signal_name, parameters->str);
  }
}

static void
note_element (const char *name, GType type)
{
  g_autoptr (GTypeClass) klass = g_type_class_ref (type);
  g_autofree GType *interfaces = g_type_interfaces (type, NULL);

  note_properties (name, G_OBJECT_CLASS (klass));
  note_signals (name, type);
  for (const GType *interface = interfaces; *interface; interface++)
    note ("implements %s %s", name, g_type_name (*interface));
  for (GList *l = GST_ELEMENT_CLASS (klass)->padtemplates; l; l = l->next) {
    const GstPadTemplate *pad = l->data;
    g_autofree char *caps = gst_caps_to_string (pad->caps);

    note (CAPS_PREFIX "%s %s %s", name, pad->name_template, caps);
  }
}

static void
note_features (void)
{
  g_autoptr (GstPlugin) plugin = gst_plugin_load_by_name ("v4l2std");
  GList *features =
      gst_registry_get_feature_list_by_plugin (gst_registry_get (), "v4l2std");

  g_assert_nonnull (plugin);
  for (GList *l = features; l; l = l->next) {
    note ("feature %s %s", GST_OBJECT_NAME (l->data),
        G_OBJECT_TYPE_NAME (l->data));
    if (GST_IS_ELEMENT_FACTORY (l->data)) {
      note_element (GST_OBJECT_NAME (l->data),
          gst_element_factory_get_element_type (l->data));
    }
  }
  gst_plugin_feature_list_free (features);
}

static void
note_fields (const char *kind, const char *element, const GstStructure *fields)
{
  for (gint i = 0; i < gst_structure_n_fields (fields); i++) {
    const char *name = gst_structure_nth_field_name (fields, i);

    note ("%s %s %s %s %s", kind, element, gst_structure_get_name (fields),
        name, g_type_name (gst_structure_get_field_type (fields, name)));
  }
}

static GstPadProbeReturn
note_metas (GstPad *pad, GstPadProbeInfo *info, gpointer element)
{
  gpointer state = NULL;
  GstMeta *meta;

  while ((meta = gst_buffer_iterate_meta (info->data, &state))) {
    note ("meta %s %s", (const char *) element, g_type_name (meta->info->api));
    if (gst_meta_info_is_custom (meta->info)) {
      note_fields ("meta-field", element,
          gst_custom_meta_get_structure ((GstCustomMeta *) meta));
    }
  }
  return GST_PAD_PROBE_OK;
}

/* The name of the factory, if @object is one of the plugin's elements. */
static const char *
our_name (gpointer object)
{
  return GST_IS_ELEMENT (object) &&
          g_str_has_prefix (G_OBJECT_TYPE_NAME (object), "GstStd")
      ? GST_OBJECT_NAME (gst_element_get_factory (object))
      : NULL;
}

static void
note_run (const char *line)
{
  g_autoptr (GstElement) pipeline = gst_parse_launch (line, NULL);
  g_autoptr (GstBus) bus = gst_element_get_bus (pipeline);
  GstMessageType type = GST_MESSAGE_UNKNOWN;

  for (GList *l = GST_BIN_CHILDREN (pipeline); l; l = l->next) {
    if (our_name (l->data) && GST_ELEMENT (l->data)->srcpads) {
      gst_pad_add_probe (GST_ELEMENT (l->data)->srcpads->data,
          GST_PAD_PROBE_TYPE_BUFFER, note_metas, (gpointer) our_name (l->data),
          NULL);
    }
  }
  gst_element_set_state (pipeline, GST_STATE_PLAYING);
  while (type != GST_MESSAGE_EOS) {
    g_autoptr (GstMessage) message = gst_bus_timed_pop (bus, 60 * GST_SECOND);

    if (!message || GST_MESSAGE_TYPE (message) == GST_MESSAGE_ERROR)
      g_error ("This did not reach its end: %s", line);
    type = GST_MESSAGE_TYPE (message);
    if (type == GST_MESSAGE_ELEMENT && our_name (message->src)) {
      note_fields ("message", our_name (message->src),
          gst_message_get_structure (message));
    }
  }
  gst_element_set_state (pipeline, GST_STATE_NULL);
}

/* A pad may come to take more caps than it did. */
static gboolean
holds (const char *fact)
{
  g_auto (GStrv) words = g_strsplit (fact, " ", 4);
  g_autoptr (GstElement) element = NULL;
  g_autoptr (GstCaps) caps = NULL;
  const GstPadTemplate *pad;

  if (!g_str_has_prefix (fact, CAPS_PREFIX))
    return g_hash_table_contains (facts, fact);
  element = gst_element_factory_make (words[1], NULL);
  pad = element ? gst_element_get_pad_template (element, words[2]) : NULL;
  caps = gst_caps_from_string (words[3]);
  return pad && caps && gst_caps_is_subset (caps, pad->caps);
}

static int
check_listing (const char *path)
{
  g_autofree char *text = NULL;
  g_auto (GStrv) lines = NULL;
  guint n_broken = 0;

  g_assert_true (g_file_get_contents (path, &text, NULL, NULL));
  lines = g_strsplit (g_strchomp (text), "\n", -1);
  g_assert_nonnull (*lines);
  for (char **line = lines; *line; line++) {
    if (!holds (*line)) {
      g_print ("# gone: %s\n", *line);
      n_broken++;
    }
  }
  g_print (
      "1..1\n%sok 1 the released interface remains\n", n_broken ? "not " : "");
  return n_broken > 0;
}

int
main (int argc, char **argv)
{
  g_autoptr (GList) lines = NULL;

  gst_init (&argc, &argv);
  facts = g_hash_table_new_full (g_str_hash, g_str_equal, g_free, NULL);
  note_features ();
  sim_set_time_mode (SIM_TIME_VIRTUAL);
  for (guint i = 0; i < G_N_ELEMENTS (runs); i++) {
    sim_add ("%s", runs[i].card);
    note_run (runs[i].pipeline);
    sim_reset ();
  }
  if (argc > 1)
    return check_listing (argv[1]);

  lines = g_list_sort (g_hash_table_get_keys (facts), (GCompareFunc) strcmp);
  for (GList *l = lines; l; l = l->next)
    g_print ("%s\n", (const char *) l->data);
  return 0;
}
