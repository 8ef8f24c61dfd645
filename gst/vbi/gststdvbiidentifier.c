/* SPDX-License-Identifier: LGPL-2.1-or-later */
#include "vbi/gststdvbiidentifier.h"

#include "common/vbi/detect/detector.h"
#include "common/vbi/detect/signature.h"
#include "shared/gststderror.h"
#include "vbi/gststdvbiaudio.h"
#include "vbi/gststdvbiparsedebug.h"

/* Enough of a file, after its leading zeros, to tell its form by. */
#define HEAD_SIZE 8192u

/* A few bytes of samples could look like anything. */
#define MIN_HEAD_TO_OVERRULE 1344

struct GstStdVbiIdentifier {
  GstElement *element;
  GstStdVbiSettings settings;
  guint packets;
  GstStructure *caps; /* or NULL */
  guint64 size;
  gboolean timed;

  gboolean form_is_given;
  GstStdVbiInfo info; /* as far as it is given */

  GByteArray *head; /* NULL once it has been judged */
  guint64 head_offset;

  StdVbiDetector *detector; /* NULL unless it is at work */
  GstStdVbiFile file; /* its frame size is 0 until it is known */
};

static gboolean
get_given_form (const GstStdVbiIdentifier *self, GstStdVbiForm *form)
{
  return gst_std_vbi_settings_get_form (&self->settings, form) ||
      (self->caps && gst_std_vbi_form_from_structure (self->caps, form) &&
          (*form == GST_STD_VBI_FORM_RAW || *form == GST_STD_VBI_FORM_SLICED ||
              gst_std_vbi_form_packet_size (*form)));
}

GstStdVbiIdentifier *
gst_std_vbi_identifier_new (GstElement *element,
    const GstStdVbiSettings *settings, guint packets,
    const GstStdVbiInput *input)
{
  GstStdVbiIdentifier *self = g_new0 (GstStdVbiIdentifier, 1);

  self->element = element;
  gst_std_vbi_settings_copy (&self->settings, settings);
  self->packets = packets;
  self->size = input->size;
  self->timed = input->timed;
  self->head = g_byte_array_new ();
  self->info.layout.synchronous = TRUE;
  if (input->caps && gst_caps_get_size (input->caps) == 1) {
    self->caps = gst_structure_copy (gst_caps_get_structure (input->caps, 0));
    gst_std_vbi_layout_update (&self->info.layout, self->caps);
    self->info.lines = self->info.layout.lines;
  }
  self->form_is_given = get_given_form (self, &self->info.form);
  if (!self->form_is_given)
    self->info.form = GST_STD_VBI_FORM_RAW;
  return self;
}

void
gst_std_vbi_identifier_free (GstStdVbiIdentifier *self)
{
  gst_std_vbi_settings_clear (&self->settings);
  gst_clear_structure (&self->caps);
  g_clear_pointer (&self->head, g_byte_array_unref);
  g_clear_pointer (&self->detector, std_vbi_detector_free);
  g_free (self);
}

const GstStdVbiFile *
gst_std_vbi_identifier_get_file (const GstStdVbiIdentifier *self)
{
  return self->file.frame_size ? &self->file : NULL;
}

guint64
gst_std_vbi_identifier_get_offset (const GstStdVbiIdentifier *self)
{
  if (self->head)
    return self->head_offset + self->head->len;
  return self->detector ? std_vbi_detector_get_offset (self->detector) : 0;
}

/* Applies the properties to @layout. Audio caps know the size of a sample
 * better than a card does. */
static gboolean
apply_settings (
    const GstStdVbiIdentifier *self, StdVbiLayout *layout, GError **error)
{
  GstStdVbiAudio audio;

  if (!gst_std_vbi_settings_apply (&self->settings, layout, error))
    return FALSE;
  if (self->caps && gst_std_vbi_audio_from_structure (&audio, self->caps) &&
      !gst_structure_has_field (self->settings.fields, "format"))
    layout->format = audio.format;
  return std_vbi_layout_validate (layout, error);
}

static gboolean
start_raw (GstStdVbiIdentifier *self, GError **error)
{
  StdVbiLayout layout = self->info.layout;

  if (!gst_std_vbi_settings_get_lines (&self->settings, &layout.lines, error))
    return FALSE;
  if (!gst_std_vbi_settings_are_complete (&self->settings, &layout)) {
    GST_INFO_OBJECT (self->element, "looking for the layout in the content");
    self->detector =
        std_vbi_detector_new (&layout, self->size, STD_VBI_EFFORT_SEARCH);
    return TRUE;
  }

  if (!apply_settings (self, &layout, error))
    return FALSE;
  self->file = gst_std_vbi_file_raw (&layout);
  /* A check could hold up a live source. */
  if (!self->timed)
    self->detector =
        std_vbi_detector_new (&layout, self->size, STD_VBI_EFFORT_CHECK);
  return TRUE;
}

static gboolean
check_kind (const GstStdVbiIdentifier *self, GstStdVbiHead head, GError **error)
{
  g_autofree char *other = head.offset == 0
      ? std_vbi_describe_other_file (head.data, head.size)
      : NULL;
  GstStdVbiForm form;

  if (other) {
    g_set_error_literal (error, STD_ERROR, STD_ERROR_DATA, other);
    return FALSE;
  }
  if (!self->form_is_given && self->caps &&
      gst_structure_has_name (self->caps, "video/x-raw")) {
    g_set_error (error, STD_ERROR, STD_ERROR_DATA,
        "The input is video. To read the lines at the top of its pictures, "
        "link it straight to vbidec.");
    return FALSE;
  }
  if (self->form_is_given && self->info.form == GST_STD_VBI_FORM_RAW &&
      head.size >= MIN_HEAD_TO_OVERRULE &&
      gst_std_vbi_file_guess_form (head, &form)) {
    const char *name = gst_std_vbi_settings_form_name (form);

    g_set_error (error, STD_ERROR, STD_ERROR_DATA,
        "The file does not fit the layout: it holds %s data, not samples. "
        "Set layout=%s.",
        name, name);
    return FALSE;
  }
  return TRUE;
}

static void
push_zeros (StdVbiDetector *detector, guint64 size)
{
  static const guint8 zeros[HEAD_SIZE];
  guint64 at;

  while (!std_vbi_detector_get_result (detector) &&
      (at = std_vbi_detector_get_offset (detector)) < size)
    std_vbi_detector_push (detector, at, zeros, MIN (size - at, sizeof zeros));
}

static gboolean
judge_head (GstStdVbiIdentifier *self, GError **error)
{
  g_autoptr (GByteArray) bytes = g_steal_pointer (&self->head);
  const GstStdVbiHead head = { bytes->data, bytes->len, self->head_offset };

  if (!check_kind (self, head, error))
    return FALSE;
  if (!self->form_is_given &&
      gst_std_vbi_file_guess_form (head, &self->info.form)) {
    GST_INFO_OBJECT (self->element, "the content is %s",
        gst_std_vbi_settings_form_name (self->info.form));
  }
  if (self->info.form != GST_STD_VBI_FORM_RAW)
    return gst_std_vbi_file_describe_lines (
        &self->file, &self->info, &self->settings, self->packets, head, error);

  if (!start_raw (self, error))
    return FALSE;
  if (self->detector) {
    push_zeros (self->detector, head.offset);
    std_vbi_detector_push (self->detector, head.offset, head.data, head.size);
  }
  return TRUE;
}

/* Returns whether there is enough of the head. Leading zeros are padding, or
 * empty sliced lines, and do not show the form. */
static gboolean
collect_head (
    GstStdVbiIdentifier *self, guint64 offset, const guint8 *data, gsize size)
{
  static const guint8 zeros[sizeof (StdVbiLine)];
  GByteArray *head = self->head;

  if (head->len == 0)
    self->head_offset = MAX (self->head_offset, offset);
  if (self->form_is_given) {
    /* Upstream's own frames may be of any size, and are not judged. */
    if (!(self->timed && self->caps) && offset == 0)
      g_byte_array_append (head, data, MIN (size, HEAD_SIZE));
    return TRUE;
  }

  for (gsize at = 0; at < size && head->len < HEAD_SIZE;) {
    const gsize n = MIN (size - at, sizeof zeros - head->len % sizeof zeros);

    g_byte_array_append (head, data + at, n);
    at += n;
    if (head->len == sizeof zeros &&
        memcmp (head->data, zeros, sizeof zeros) == 0) {
      g_byte_array_set_size (head, 0);
      self->head_offset += sizeof zeros;
    }
  }
  return head->len == HEAD_SIZE || self->head_offset >= STD_VBI_DETECTOR_LIMIT;
}

static void
post_layout (const GstStdVbiIdentifier *self, const StdVbiDetection *detection)
{
  const GstStdVbiInfo info = gst_std_vbi_info_raw (&detection->layout);
  g_autoptr (GstCaps) caps = gst_std_vbi_info_to_caps (&info);
  GstStructure *fields = gst_structure_copy (gst_caps_get_structure (caps, 0));
  g_autofree char *found = std_vbi_detection_to_string (detection);
  g_autofree char *assumed = std_vbi_assumed_to_string (detection->assumed);
  g_autofree char *text = g_strdup_printf ("The file holds %s.%s%s%s", found,
      *assumed ? " The content does not show these, which are assumed: " : "",
      assumed, *assumed ? "." : "");

  gst_structure_set_name (fields, "v4l2std-layout");
  gst_structure_set (fields, "depth", G_TYPE_INT, detection->depth, NULL);
  if (detection->known.norm) {
    gst_structure_set (fields, "layout", G_TYPE_STRING,
        std_vbi_card_name (detection->known.card), "norm", G_TYPE_STRING,
        detection->known.norm_name, NULL);
  }
  if (*assumed)
    gst_structure_set (fields, "assumed", G_TYPE_STRING, assumed, NULL);
  gst_element_post_message (self->element,
      gst_message_new_element (GST_OBJECT (self->element), fields));
  /* gst-launch-1.0 prints only the debug text of an info message. */
  GST_ELEMENT_INFO (self->element, STREAM, FORMAT, ("%s", text), ("%s", text));
}

static void
set_undetected_error (const GstStdVbiIdentifier *self,
    const StdVbiDetection *detection, GError **error)
{
  g_autofree char *cause = std_vbi_detection_to_string (detection);
  StdVbiLayout layout = self->info.layout;
  g_autoptr (GError) missing = NULL;

  if (self->form_is_given && !apply_settings (self, &layout, &missing)) {
    g_set_error (error, STD_ERROR, STD_ERROR_SETTINGS,
        "%s The content does not show it: %s.", missing->message, cause);
    return;
  }
  g_set_error (error, STD_ERROR, STD_ERROR_SETTINGS,
      "No layout is set, and the content does not show one: %s. To read the "
      "file regardless, set layout and norm, as in layout=bt8x8 norm=PAL.",
      cause);
}

/* Takes the layout from @detection, but for what the caps and properties say.
 */
static gboolean
adopt_detection (
    GstStdVbiIdentifier *self, const StdVbiDetection *detection, GError **error)
{
  StdVbiLayout layout = detection->layout;

  if (detection->content != STD_VBI_CONTENT_KNOWN) {
    set_undetected_error (self, detection, error);
    return FALSE;
  }
  post_layout (self, detection);

  if (self->caps)
    gst_std_vbi_layout_update (&layout, self->caps);
  gst_std_vbi_settings_get_lines (&self->settings, &layout.lines, NULL);
  if (layout.lines != detection->layout.lines)
    layout.first_line[0] = layout.first_line[1] = 0;
  else if (self->settings.norm <= 0 && detection->known.norm)
    self->settings.norm = detection->known.norm;
  if (!apply_settings (self, &layout, error))
    return FALSE;
  self->file = gst_std_vbi_file_raw (&layout);

  if (detection->assumed & STD_VBI_ASSUMED_LINE_COUNT &&
      detection->services & STD_VBI_CAPTIONS && self->settings.layout < 0 &&
      !gst_structure_has_field (self->settings.fields, "line-count-1")) {
    GST_ELEMENT_WARNING (self->element, STREAM, FORMAT,
        ("The content does not show how many rows make a frame, so captions "
         "may get the wrong field and time. Set line-count-1 and "
         "line-count-2."),
        (NULL));
  }
  return TRUE;
}

static gboolean
conclude (GstStdVbiIdentifier *self, GError **error)
{
  const StdVbiDetection *detection =
      self->detector ? std_vbi_detector_get_result (self->detector) : NULL;
  g_autoptr (StdVbiDetector) finished = NULL;
  g_autofree char *found = NULL;

  if (!detection)
    return TRUE;
  finished = g_steal_pointer (&self->detector);
  found = std_vbi_detection_to_string (detection);
  GST_INFO_OBJECT (self->element, "by byte %" G_GUINT64_FORMAT ": %s",
      std_vbi_detector_get_offset (finished), found);

  if (!self->file.frame_size && !adopt_detection (self, detection, error))
    return FALSE;
  if (std_vbi_detection_contradicts (detection, &self->file.info.layout)) {
    GST_ELEMENT_WARNING (self->element, STREAM, FORMAT,
        ("The content contradicts the layout that is set: it fits %s. Set "
         "that, or set nothing.",
            found),
        (NULL));
  }
  return TRUE;
}

gboolean
gst_std_vbi_identifier_push (GstStdVbiIdentifier *self, guint64 offset,
    GstBuffer *buffer, GError **error)
{
  GstMapInfo map = GST_MAP_INFO_INIT;
  gboolean ok = TRUE;

  if (!self->head && !self->detector)
    return TRUE;
  if (buffer && !gst_buffer_map (buffer, &map, GST_MAP_READ)) {
    g_set_error (error, STD_ERROR, STD_ERROR_DATA,
        "A VBI buffer is in memory that cannot be read.");
    return FALSE;
  }

  if (self->head && collect_head (self, offset, map.data, map.size))
    ok = judge_head (self, error);
  if (ok && self->detector && buffer)
    std_vbi_detector_push (self->detector, offset, map.data, map.size);
  if (buffer)
    gst_buffer_unmap (buffer, &map);
  return ok && conclude (self, error);
}

gboolean
gst_std_vbi_identifier_finish (GstStdVbiIdentifier *self, GError **error)
{
  if (self->head && !judge_head (self, error))
    return FALSE;
  if (self->detector)
    std_vbi_detector_finish (self->detector);
  return conclude (self, error);
}
