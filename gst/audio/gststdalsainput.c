/* SPDX-License-Identifier: LGPL-2.1-or-later */
#include "audio/gststdalsainput.h"

#include "common/device/discover.h"
#include "common/sound/pcm.h"
#include "shared/gststddebug.h"
#include "timing/gststdnow.h"

#undef GST_CAT_DEFAULT
#define GST_CAT_DEFAULT gst_std_debug_category (self->element)

#define PERIOD (20 * GST_MSECOND)
#define BUFFER_TIME (500 * GST_MSECOND)

/* A full queue also keeps the latest sound. A muxer that has waited for its
 * first picture goes on a little after that picture was taken. */
#define RECENT_TIME GST_SECOND

/* A device that gives nothing for this long is closed and opened again. */
#define RESTART_TIMEOUT (2 * GST_SECOND)
#define RETRY_INTERVAL (250 * GST_MSECOND)

struct GstStdAlsaInput {
  GstElement *element;
  StdPcmParent parent; /* without a device if the name was given */
  GstElement *alsasrc;
  GstPad *pad;
  GstCaps *device_caps;
  GThread *thread;

  GMutex lock;
  GCond changed;
  char *name;
  GstCaps *caps;
  gboolean running;
  GError *error; /* of alsasrc, since it was last started */
  char *cause;
  GQueue buffers;
  GstClockTime queued_time;
  gint64 last_arrival; /* or the start of the device */
  gint64 last_valid;
  gboolean discont;
  guint64 restarts;
};

/* Locked. FALSE once the monotonic @deadline has passed. */
static gboolean
wait_until (GstStdAlsaInput *self, gint64 deadline)
{
  return g_cond_wait_until (&self->changed, &self->lock, deadline / 1000);
}

/* Locked. Of several causes of one loss, the first is reported. */
static void
note_cause (GstStdAlsaInput *self, const char *cause)
{
  if (!self->cause)
    self->cause = g_strdup (cause);
}

static GstBusSyncReply
on_message (GstBus *bus, GstMessage *message, gpointer user_data)
{
  GstStdAlsaInput *self = user_data;

  g_mutex_lock (&self->lock);
  if (GST_MESSAGE_TYPE (message) == GST_MESSAGE_ERROR && !self->error) {
    gst_message_parse_error (message, &self->error, NULL);
    GST_INFO_OBJECT (self->element, "alsasrc failed: %" GST_PTR_FORMAT,
        gst_message_get_structure (message));
    note_cause (self, "the device failed or was unplugged");
    g_cond_broadcast (&self->changed);
  }
  g_mutex_unlock (&self->lock);
  gst_message_unref (message);
  return GST_BUS_DROP;
}

/* alsasrc gives the driver's timestamp if there is one, and that may be on
 * another clock. */
static GstClockTime
find_start (const GstBuffer *buffer, gint64 now)
{
  const GstClockTime latest = now - GST_BUFFER_DURATION (buffer);
  const GstClockTime pts = GST_BUFFER_PTS (buffer);

  return pts <= latest && latest - pts < 2 * BUFFER_TIME ? pts : latest;
}

/* Locked. Drops the buffer before the last RECENT_TIME of a full queue. */
static void
drop_before_recent (GstStdAlsaInput *self)
{
  GList *link = self->buffers.tail;

  for (GstClockTime recent = 0; recent < RECENT_TIME; link = link->prev)
    recent += GST_BUFFER_DURATION (link->data);
  GST_BUFFER_FLAG_SET (link->next->data, GST_BUFFER_FLAG_DISCONT);
  self->queued_time -= GST_BUFFER_DURATION (link->data);
  gst_buffer_unref (link->data);
  g_queue_delete_link (&self->buffers, link);
  note_cause (self, "downstream did not take it in time");
}

static GstFlowReturn
on_buffer (GstPad *pad, GstObject *parent, GstBuffer *buffer)
{
  GstStdAlsaInput *self = gst_pad_get_element_private (pad);
  const gint64 now = gst_std_monotonic_now ();
  gint64 buffer_time_us;

  g_object_get (self->alsasrc, "actual-buffer-time", &buffer_time_us, NULL);
  buffer = gst_buffer_make_writable (buffer);
  GST_BUFFER_PTS (buffer) = find_start (buffer, now);

  g_mutex_lock (&self->lock);
  if (self->error || now - self->last_arrival > buffer_time_us * 1000) {
    /* When a read fails or times out, alsasrc sends old samples again. */
    note_cause (self, "the device stalled");
    self->discont = TRUE;
  } else {
    if (self->discont)
      GST_BUFFER_FLAG_SET (buffer, GST_BUFFER_FLAG_DISCONT);
    self->discont = FALSE;
    self->last_valid = now;
    self->queued_time += GST_BUFFER_DURATION (buffer);
    g_queue_push_tail (&self->buffers, g_steal_pointer (&buffer));
    if (self->queued_time > GST_STD_ALSA_INPUT_QUEUE_TIME + RECENT_TIME)
      drop_before_recent (self);
    g_cond_broadcast (&self->changed);
  }
  self->last_arrival = now;
  g_mutex_unlock (&self->lock);
  gst_clear_buffer (&buffer);
  return GST_FLOW_OK;
}

static gboolean
on_event (GstPad *pad, GstObject *parent, GstEvent *event)
{
  gst_event_unref (event);
  return TRUE;
}

static gboolean
on_query (GstPad *pad, GstObject *parent, GstQuery *query)
{
  GstStdAlsaInput *self = gst_pad_get_element_private (pad);
  g_autoptr (GstCaps) caps = NULL;
  GstCaps *filter;

  if (GST_QUERY_TYPE (query) != GST_QUERY_CAPS)
    return gst_pad_query_default (pad, parent, query);
  gst_query_parse_caps (query, &filter);
  g_mutex_lock (&self->lock);
  caps = gst_caps_intersect (self->caps, filter ? filter : self->caps);
  g_mutex_unlock (&self->lock);
  gst_query_set_caps_result (query, caps);
  return TRUE;
}

/* A card that is plugged in again may come back under another name. */
static gboolean
start_device (GstStdAlsaInput *self)
{
  if (self->parent.device) {
    char *name = std_pcm_find ("/", &self->parent);

    if (!name)
      return FALSE;
    g_object_set (self->alsasrc, "device", name, NULL);
    g_mutex_lock (&self->lock);
    g_free (self->name);
    self->name = name;
    g_mutex_unlock (&self->lock);
  }
  if (gst_element_set_state (self->alsasrc, GST_STATE_READY) ==
      GST_STATE_CHANGE_FAILURE)
    return FALSE;
  g_mutex_lock (&self->lock);
  self->last_arrival = self->last_valid = gst_std_monotonic_now ();
  g_mutex_unlock (&self->lock);
  return gst_element_set_state (self->alsasrc, GST_STATE_PLAYING) !=
      GST_STATE_CHANGE_FAILURE;
}

/* Captures until the device fails, stalls or is to stop. */
static void
run_device (GstStdAlsaInput *self, gboolean again)
{
  const gboolean started = start_device (self);

  GST_DEBUG_OBJECT (self->element, started ? "started" : "cannot start");
  g_mutex_lock (&self->lock);
  self->restarts += started && again;
  while (started && self->running && !self->error &&
      wait_until (self, self->last_valid + RESTART_TIMEOUT))
    continue;
  g_mutex_unlock (&self->lock);
  gst_element_set_state (self->alsasrc, GST_STATE_NULL);
}

static gpointer
run_thread (gpointer user_data)
{
  GstStdAlsaInput *self = user_data;
  gboolean running = TRUE;

  for (gboolean again = FALSE; running; again = TRUE) {
    gint64 retry_at;

    run_device (self, again);
    retry_at = gst_std_monotonic_now () + RETRY_INTERVAL;
    g_mutex_lock (&self->lock);
    g_clear_error (&self->error);
    self->discont = TRUE;
    while (self->running && wait_until (self, retry_at))
      continue;
    running = self->running;
    g_mutex_unlock (&self->lock);
  }
  return NULL;
}

static void
set_error_with_choices (GError **error, StdError code, const char *cause)
{
  g_autofree char *choices = std_pcm_describe_all ("/");

  if (choices) {
    g_set_error (error, STD_ERROR, code,
        "%s Set \"device\" to the one that the sound is connected to: %s.",
        cause, choices);
  } else {
    g_set_error (error, STD_ERROR, code,
        "%s This computer has no sound capture device. Plug one in, and check "
        "that its driver is loaded.",
        cause);
  }
}

static gboolean
find_device (GstStdAlsaInput *self, const char *video_device, GError **error)
{
  g_autoptr (StdNode) node = NULL;
  g_autofree char *cause = NULL;

  /* Opening a node can disturb its card, so a known one stays closed. */
  if (!video_device ||
      !std_pcm_parent_init_for_path (&self->parent, video_device)) {
    node = std_discover_peek (video_device, STD_ROLE_VIDEO_CAPTURE, error);
    if (!node)
      return FALSE;
    video_device = node->path;
    std_pcm_parent_init_for_path (&self->parent, video_device);
  }
  self->name = std_pcm_find ("/", &self->parent);
  GST_INFO_OBJECT (self->element, "%s is on %s, whose sound device is %s",
      video_device, GST_STR_NULL (self->parent.device),
      GST_STR_NULL (self->name));
  if (self->name)
    return TRUE;
  cause = g_strdup_printf ("%s has no sound device of its own.", video_device);
  set_error_with_choices (error, STD_ERROR_NOT_FOUND, cause);
  return FALSE;
}

static gboolean
make_alsasrc (GstStdAlsaInput *self, GError **error)
{
  g_autoptr (GstBus) bus = gst_bus_new ();
  g_autoptr (GstPad) srcpad = NULL;
  g_autoptr (GstClock) clock = gst_object_ref_sink (g_object_new (
      GST_TYPE_SYSTEM_CLOCK, "clock-type", GST_CLOCK_TYPE_MONOTONIC, NULL));

  self->alsasrc = gst_element_factory_make ("alsasrc", NULL);
  if (!self->alsasrc) {
    g_set_error_literal (error, GST_CORE_ERROR, GST_CORE_ERROR_MISSING_PLUGIN,
        "Sound capture needs the element alsasrc. Install GStreamer's ALSA "
        "plugin (gstreamer1.0-alsa on Debian).");
    return FALSE;
  }
  gst_object_ref_sink (self->alsasrc);
  g_object_set (self->alsasrc, "device", self->name, "latency-time",
      (gint64) GST_TIME_AS_USECONDS (PERIOD), "buffer-time",
      (gint64) GST_TIME_AS_USECONDS (BUFFER_TIME), NULL);
  gst_util_set_object_arg (
      G_OBJECT (self->alsasrc), "slave-method", "re-timestamp");
  /* With a base time of 0, its running time is monotonic time. */
  gst_element_set_clock (self->alsasrc, clock);
  gst_bus_set_sync_handler (bus, on_message, self, NULL);
  gst_element_set_bus (self->alsasrc, bus);

  self->pad = gst_object_ref_sink (gst_pad_new ("sink", GST_PAD_SINK));
  gst_pad_set_element_private (self->pad, self);
  gst_pad_set_chain_function (self->pad, on_buffer);
  gst_pad_set_event_function (self->pad, on_event);
  gst_pad_set_query_function (self->pad, on_query);
  gst_pad_set_active (self->pad, TRUE);
  srcpad = gst_element_get_static_pad (self->alsasrc, "src");
  gst_pad_link_full (srcpad, self->pad, GST_PAD_LINK_CHECK_NOTHING);
  return TRUE;
}

static gboolean
open_device (GstStdAlsaInput *self, GError **error)
{
  g_autofree char *cause = NULL;

  if (gst_element_set_state (self->alsasrc, GST_STATE_READY) !=
      GST_STATE_CHANGE_FAILURE) {
    self->device_caps = gst_pad_peer_query_caps (self->pad, NULL);
    return TRUE;
  }
  if (g_error_matches (
          self->error, GST_RESOURCE_ERROR, GST_RESOURCE_ERROR_BUSY)) {
    g_set_error (error, STD_ERROR, STD_ERROR_BUSY,
        "The sound device %s is in use. Close the program that records from "
        "it, or turn the device off in the desktop's sound settings.",
        self->name);
    return FALSE;
  }
  cause = g_strdup_printf ("Cannot open the sound device %s: it does not "
                           "exist, or you are not in the group \"audio\".",
      self->name);
  set_error_with_choices (error, STD_ERROR_NOT_FOUND, cause);
  return FALSE;
}

GstStdAlsaInput *
gst_std_alsa_input_open (GstElement *element, const char *device,
    const char *video_device, GError **error)
{
  GstStdAlsaInput *self = g_new0 (GstStdAlsaInput, 1);

  g_mutex_init (&self->lock);
  g_cond_init (&self->changed);
  self->element = element;
  self->name = g_strdup (device);
  self->caps = gst_caps_new_any ();
  if ((device || find_device (self, video_device, error)) &&
      make_alsasrc (self, error) && open_device (self, error))
    return self;
  gst_std_alsa_input_close (self);
  return NULL;
}

void
gst_std_alsa_input_close (GstStdAlsaInput *self)
{
  gst_std_alsa_input_stop (self);
  if (self->alsasrc)
    gst_element_set_state (self->alsasrc, GST_STATE_NULL);
  gst_clear_object (&self->alsasrc);
  gst_clear_object (&self->pad);
  gst_clear_caps (&self->device_caps);
  gst_clear_caps (&self->caps);
  std_pcm_parent_clear (&self->parent);
  g_clear_error (&self->error);
  g_free (self->cause);
  g_free (self->name);
  g_cond_clear (&self->changed);
  g_mutex_clear (&self->lock);
  g_free (self);
}

GstCaps *
gst_std_alsa_input_get_caps (const GstStdAlsaInput *self)
{
  return self->device_caps;
}

void
gst_std_alsa_input_start (GstStdAlsaInput *self, GstCaps *caps)
{
  g_mutex_lock (&self->lock);
  gst_caps_replace (&self->caps, caps);
  g_clear_pointer (&self->cause, g_free);
  self->running = self->discont = TRUE;
  self->restarts = 0;
  g_mutex_unlock (&self->lock);
  self->thread = g_thread_new ("stdaudiosrc", run_thread, self);
}

void
gst_std_alsa_input_stop (GstStdAlsaInput *self)
{
  if (!self->thread)
    return;
  g_mutex_lock (&self->lock);
  self->running = FALSE;
  g_cond_broadcast (&self->changed);
  g_mutex_unlock (&self->lock);
  g_thread_join (g_steal_pointer (&self->thread));
  g_queue_clear_full (&self->buffers, (GDestroyNotify) gst_buffer_unref);
  self->queued_time = 0;
}

GstBuffer *
gst_std_alsa_input_pull (GstStdAlsaInput *self, GstClockTime timeout)
{
  const gint64 deadline = gst_std_monotonic_now () + timeout;
  GstBuffer *buffer;

  g_mutex_lock (&self->lock);
  while (g_queue_is_empty (&self->buffers) && wait_until (self, deadline))
    continue;
  if ((buffer = g_queue_pop_head (&self->buffers)))
    self->queued_time -= GST_BUFFER_DURATION (buffer);
  g_mutex_unlock (&self->lock);
  return buffer;
}

char *
gst_std_alsa_input_get_name (GstStdAlsaInput *self)
{
  g_autoptr (GMutexLocker) locker G_GNUC_UNUSED =
      g_mutex_locker_new (&self->lock);

  return g_strdup (self->name);
}

char *
gst_std_alsa_input_take_cause (GstStdAlsaInput *self)
{
  g_autoptr (GMutexLocker) locker G_GNUC_UNUSED =
      g_mutex_locker_new (&self->lock);

  return g_steal_pointer (&self->cause);
}

guint64
gst_std_alsa_input_get_restarts (GstStdAlsaInput *self)
{
  g_autoptr (GMutexLocker) locker G_GNUC_UNUSED =
      g_mutex_locker_new (&self->lock);

  return self->restarts;
}
