/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Every query and event, on every pad of every element, in every state. A
 * critical, a crash or a call that a stop does not end is a failure. */
#include "cases.h"

#define SMALL "video/x-raw,format=YUY2,width=96,height=32,framerate=25/1"
#define SLICED "vbisrc ! application/x-vbi-sliced ! "
#define RAW "vbisrc ! application/x-vbi-raw ! "

/* Pipelines in which data passes an element. Any other is tested only alone. */
static const struct {
  const char *factory, *line;
} streams[] = {
  { "stdsrc", "stdsrc name=it ! " SMALL " ! fakesink" },
  { "vbisrc", "vbisrc name=it ! fakesink" },
  { "videosink", "stdsrc ! " SMALL " ! videosink name=it" },
  { "vbisink", SLICED "vbisink name=it" },
  { "vbidec", RAW "vbidec name=it ! fakesink" },
  { "vbienc", SLICED "vbienc name=it ! fakesink" },
  { "vbiparse",
      "fakesrc num-buffers=200 sizetype=fixed sizemax=51840 filltype=zero ! "
      "vbiparse name=it layout=ivtv norm=PAL ! fakesink sync=true" },
  { "vbicombiner",
      "stdsrc ! " SMALL " ! vbicombiner name=it ! fakesink " SLICED "it.vbi" },
};

static GList *factories;

static GstQuery *
make_query (GstQueryType type, GstCaps *caps)
{
  switch (type) {
    case GST_QUERY_POSITION:
      return gst_query_new_position (GST_FORMAT_TIME);
    case GST_QUERY_DURATION:
      return gst_query_new_duration (GST_FORMAT_TIME);
    case GST_QUERY_LATENCY:
      return gst_query_new_latency ();
    case GST_QUERY_SEEKING:
      return gst_query_new_seeking (GST_FORMAT_TIME);
    case GST_QUERY_SEGMENT:
      return gst_query_new_segment (GST_FORMAT_TIME);
    case GST_QUERY_CONVERT:
      return gst_query_new_convert (GST_FORMAT_BYTES, 4096, GST_FORMAT_TIME);
    case GST_QUERY_FORMATS:
      return gst_query_new_formats ();
    case GST_QUERY_BUFFERING:
      return gst_query_new_buffering (GST_FORMAT_PERCENT);
    case GST_QUERY_URI:
      return gst_query_new_uri ();
    case GST_QUERY_ALLOCATION:
      return gst_query_new_allocation (caps, TRUE);
    case GST_QUERY_SCHEDULING:
      return gst_query_new_scheduling ();
    case GST_QUERY_ACCEPT_CAPS:
      return gst_query_new_accept_caps (caps);
    case GST_QUERY_CAPS:
      return gst_query_new_caps (NULL);
    case GST_QUERY_DRAIN:
      return gst_query_new_drain ();
    case GST_QUERY_CONTEXT:
      return gst_query_new_context ("test");
    case GST_QUERY_BITRATE:
      return gst_query_new_bitrate ();
    case GST_QUERY_SELECTABLE:
      return gst_query_new_selectable ();
    default:
      return gst_query_new_custom (type, gst_structure_new_empty ("test"));
  }
}

static GstEvent *
make_event (GstEventType type, GstCaps *caps)
{
  g_autoptr (GstStreamCollection) collection = gst_stream_collection_new (NULL);
  g_autoptr (GstToc) toc = gst_toc_new (GST_TOC_SCOPE_GLOBAL);
  g_autoptr (GstBuffer) buffer = gst_buffer_new ();
  g_autoptr (GstMessage) message =
      gst_message_new_application (NULL, gst_structure_new_empty ("test"));
  GstSegment segment;

  gst_segment_init (&segment, GST_FORMAT_TIME);
  switch (type) {
    case GST_EVENT_FLUSH_START:
      return gst_event_new_flush_start ();
    case GST_EVENT_FLUSH_STOP:
      return gst_event_new_flush_stop (TRUE);
    case GST_EVENT_STREAM_START:
      return gst_event_new_stream_start ("test");
    case GST_EVENT_CAPS:
      return gst_event_new_caps (caps);
    case GST_EVENT_SEGMENT:
      return gst_event_new_segment (&segment);
    case GST_EVENT_STREAM_COLLECTION:
      return gst_event_new_stream_collection (collection);
    case GST_EVENT_TAG:
      return gst_event_new_tag (gst_tag_list_new (GST_TAG_TITLE, "test", NULL));
    case GST_EVENT_BUFFERSIZE:
      return gst_event_new_buffer_size (GST_FORMAT_BYTES, 0, 4096, FALSE);
    case GST_EVENT_SINK_MESSAGE:
      return gst_event_new_sink_message ("test", message);
    case GST_EVENT_STREAM_GROUP_DONE:
      return gst_event_new_stream_group_done (gst_util_group_id_next ());
    case GST_EVENT_EOS:
      return gst_event_new_eos ();
    case GST_EVENT_TOC:
      return gst_event_new_toc (toc, FALSE);
    case GST_EVENT_PROTECTION:
      return gst_event_new_protection ("test", buffer, NULL);
    case GST_EVENT_SEGMENT_DONE:
      return gst_event_new_segment_done (GST_FORMAT_TIME, 0);
    case GST_EVENT_GAP:
      return gst_event_new_gap (0, 40 * GST_MSECOND);
    case GST_EVENT_INSTANT_RATE_CHANGE:
      return gst_event_new_instant_rate_change (2, GST_SEGMENT_FLAG_NONE);
    case GST_EVENT_QOS:
      return gst_event_new_qos (GST_QOS_TYPE_UNDERFLOW, 2, GST_MSECOND, 0);
    case GST_EVENT_SEEK:
      return gst_event_new_seek (1, GST_FORMAT_TIME, GST_SEEK_FLAG_FLUSH,
          GST_SEEK_TYPE_SET, GST_SECOND, GST_SEEK_TYPE_NONE, -1);
    case GST_EVENT_LATENCY:
      return gst_event_new_latency (100 * GST_MSECOND);
    case GST_EVENT_STEP:
      return gst_event_new_step (GST_FORMAT_BUFFERS, 1, 1, TRUE, FALSE);
    case GST_EVENT_RECONFIGURE:
      return gst_event_new_reconfigure ();
    case GST_EVENT_TOC_SELECT:
      return gst_event_new_toc_select ("test");
    case GST_EVENT_SELECT_STREAMS:
      return gst_event_new_select_streams (&(GList){ (gpointer) "test" });
    case GST_EVENT_INSTANT_RATE_SYNC_TIME:
      return gst_event_new_instant_rate_sync_time (1, 0, 0);
    default:
      return gst_event_new_custom (type, gst_structure_new_empty ("test"));
  }
}

typedef struct {
  gboolean is_event;
  gint type;
} Call;

static gboolean
ends_the_stream (gint event)
{
  return event == GST_EVENT_EOS || event == GST_EVENT_FLUSH_START ||
      event == GST_EVENT_FLUSH_STOP;
}

static void
add_calls (GArray *calls, GType types)
{
  g_autoptr (GEnumClass) klass = g_type_class_ref (types);

  /* The first is UNKNOWN. */
  for (guint i = 1; i < klass->n_values; i++) {
    const Call call = { types == GST_TYPE_EVENT_TYPE, klass->values[i].value };

    if (!call.is_event || !ends_the_stream (call.type))
      g_array_append_val (calls, call);
  }
}

/* The queries come first, and again after each change that events make. */
static GArray *
list_calls (void)
{
  static const gint endings[] = { GST_EVENT_EOS, GST_EVENT_FLUSH_START,
    GST_EVENT_FLUSH_STOP };
  GArray *calls = g_array_new (FALSE, FALSE, sizeof (Call));

  add_calls (calls, GST_TYPE_QUERY_TYPE);
  add_calls (calls, GST_TYPE_EVENT_TYPE);
  add_calls (calls, GST_TYPE_QUERY_TYPE);
  for (guint i = 0; i < G_N_ELEMENTS (endings); i++) {
    g_array_append_vals (calls, &(const Call){ TRUE, endings[i] }, 1);
    add_calls (calls, GST_TYPE_QUERY_TYPE);
  }
  return calls;
}

typedef struct {
  GstElement *element;
  GstPad *pad; /* NULL to call the element */
  GstCaps *caps;
  GArray *calls;
  guint next;
  gint stop;
} Caller;

static GstPadProbeReturn
drop_buffer (GstPad *pad, GstPadProbeInfo *info, gpointer unused)
{
  return GST_PAD_PROBE_DROP;
}

static gboolean
silence_peer (GstElement *element, GstPad *pad, gpointer unused)
{
  g_autoptr (GstPad) peer = gst_pad_get_peer (pad);

  if (peer)
    gst_pad_add_probe (
        peer, GST_PAD_PROBE_TYPE_BUFFER, drop_buffer, NULL, NULL);
  return TRUE;
}

static void
send_event (const Caller *self, GstEventType type)
{
  const GstEventTypeFlags way = self->pad && GST_PAD_IS_SINK (self->pad)
      ? GST_EVENT_TYPE_DOWNSTREAM
      : GST_EVENT_TYPE_UPSTREAM;
  const GstEventTypeFlags flags = gst_event_type_get_flags (type);
  g_autoptr (GstEvent) segment = gst_pad_get_sticky_event (
      self->element->srcpads ? self->element->srcpads->data
                             : self->element->sinkpads->data,
      GST_EVENT_SEGMENT, 0);

  /* GstBaseSink raises a critical for a change of rate before any segment. */
  if (!segment &&
      (type == GST_EVENT_INSTANT_RATE_CHANGE ||
          type == GST_EVENT_INSTANT_RATE_SYNC_TIME))
    return;
  /* Only an upstream that pushes may flush, and it would send a new segment. */
  if (type == GST_EVENT_FLUSH_START || type == GST_EVENT_FLUSH_STOP) {
    GstPad *sinkpad =
        self->element->sinkpads ? self->element->sinkpads->data : NULL;

    if (sinkpad && GST_PAD_MODE (sinkpad) == GST_PAD_MODE_PULL)
      return;
    gst_element_foreach_sink_pad (self->element, silence_peer, NULL);
    /* For the buffer that is on its way. */
    g_usleep (G_TIME_SPAN_MILLISECOND);
  }
  if (self->pad && flags & way)
    gst_pad_send_event (self->pad, make_event (type, self->caps));
  /* What an application sends: a serialized event would wait for preroll with
   * the state lock held. GstBaseSrc leaks an EOS that comes before PAUSED. */
  else if (!self->pad &&
      (flags == way ||
          (type == GST_EVENT_EOS && !self->element->sinkpads &&
              GST_STATE (self->element) >= GST_STATE_PAUSED)))
    gst_element_send_event (self->element, make_event (type, self->caps));
}

static void
send_query (const Caller *self, GstQueryType type)
{
  const GstQueryTypeFlags way = self->pad && GST_PAD_IS_SINK (self->pad)
      ? GST_QUERY_TYPE_DOWNSTREAM
      : GST_QUERY_TYPE_UPSTREAM;
  g_autoptr (GstQuery) query = make_query (type, self->caps);
  gboolean answered;
  GstCaps *caps;

  if (!(gst_query_type_get_flags (type) & way))
    return;
  answered = self->pad ? gst_pad_query (self->pad, query)
                       : gst_element_query (self->element, query);
  if (!self->pad || type != GST_QUERY_CAPS)
    return;

  g_autoptr (GstCaps) all = gst_pad_get_pad_template_caps (self->pad);

  fail_if (!answered);
  gst_query_parse_caps_result (query, &caps);
  fail_if (!gst_caps_is_empty (caps) && !gst_caps_can_intersect (caps, all));
}

static gpointer
make_calls (gpointer data)
{
  Caller *self = data;

  while (self->next < self->calls->len && !g_atomic_int_get (&self->stop)) {
    const Call call = g_array_index (self->calls, Call, self->next++);

    GST_INFO ("%s",
        call.is_event ? gst_event_type_get_name (call.type)
                      : gst_query_type_get_name (call.type));
    if (call.is_event)
      send_event (self, call.type);
    else
      send_query (self, call.type);
  }
  return NULL;
}

static GstPadProbeReturn
count_buffer (GstPad *pad, GstPadProbeInfo *info, gpointer count)
{
  g_atomic_int_inc ((gint *) count);
  return GST_PAD_PROBE_OK;
}

/* NULL if the element has no pad for @template. */
static GstPad *
obtain_pad (GstElement *element, GstStaticPadTemplate *template)
{
  GstPad *pad = gst_element_get_static_pad (element, template->name_template);

  return pad || template->presence != GST_PAD_REQUEST
      ? pad
      : gst_element_request_pad_simple (element, template->name_template);
}

/* Makes the calls from number @first on. Some must wait, such as EOS in PAUSED,
 * until the stop ends them. Returns the number of the first call not made. */
static guint
call_until_blocked (const char *line, gboolean flows,
    GstStaticPadTemplate *template, GstState state, GArray *calls, guint first)
{
  g_autoptr (TestPipeline) pipeline = test_pipeline_new ("%s", line);
  GstElement *element = test_pipeline_get (pipeline, "it");
  g_autoptr (GstPad) pad = template ? obtain_pad (element, template) : NULL;
  g_autoptr (GstPad) any_pad = gst_object_ref (pad ? pad : element->pads->data);
  g_autoptr (GstCaps) caps = NULL;
  gint n_buffers = 0;

  gst_pad_add_probe (
      any_pad, GST_PAD_PROBE_TYPE_BUFFER, count_buffer, &n_buffers, NULL);
  gst_element_set_state (pipeline->pipeline, state);
  g_usleep (200 * G_TIME_SPAN_MILLISECOND);
  fail_if (
      flows && state == GST_STATE_PLAYING && g_atomic_int_get (&n_buffers) == 0,
      "No data in %s", line);

  if (!(caps = gst_pad_get_current_caps (any_pad)))
    caps = gst_pad_query_caps (any_pad, NULL);
  if (gst_caps_is_any (caps) || gst_caps_is_empty (caps))
    gst_caps_take (&caps, gst_caps_new_empty_simple ("application/x-test"));
  caps = gst_caps_fixate (caps);

  Caller caller = { element, pad, caps, calls, first };
  GThread *thread = g_thread_new ("caller", make_calls, &caller);

  g_usleep (300 * G_TIME_SPAN_MILLISECOND);
  g_atomic_int_set (&caller.stop, TRUE);
  test_pipeline_set_state (pipeline, GST_STATE_NULL);
  g_thread_join (thread);
  ck_assert_uint_eq (sim_counters ().open_fds, 0);
  return caller.next;
}

GST_START_TEST (every_call_is_survived_in_every_state)
{
  GstElementFactory *factory = g_list_nth_data (factories, __i__ / 2);
  const gboolean flows = __i__ % 2;
  g_autofree char *alone =
      g_strdup_printf ("pipeline.( %s name=it )", GST_OBJECT_NAME (factory));
  const char *line = flows ? NULL : alone;
  const GList *templates =
      gst_element_factory_get_static_pad_templates (factory);
  g_autoptr (GArray) calls = list_calls ();

  for (guint i = 0; flows && i < G_N_ELEMENTS (streams); i++) {
    if (g_str_equal (streams[i].factory, GST_OBJECT_NAME (factory)))
      line = streams[i].line;
  }
  sim_add ("generic,sizes=scaler,picture=none");
  sim_add ("output,sizes=scaler,record=none");

  for (GstState state = GST_STATE_NULL; line && state <= GST_STATE_PLAYING;
       state++) {
    /* One more round than there are pads, for the element itself. */
    for (guint i = 0; i <= g_list_length ((GList *) templates); i++) {
      GST_INFO (
          "%s: pad %u in %s", line, i, gst_element_state_get_name (state));
      for (guint next = 0; next < calls->len;)
        next = call_until_blocked (line, flows,
            g_list_nth_data ((GList *) templates, i), state, calls, next);
    }
  }
}
GST_END_TEST;

void
add_pad_tests (TCase *tests)
{
  GList *features =
      gst_registry_get_feature_list_by_plugin (gst_registry_get (), "v4l2std");

  /* The registry keeps them alive. Loading now spares each test's process that.
   */
  for (const GList *link = features; link; link = link->next) {
    if (GST_IS_ELEMENT_FACTORY (link->data)) {
      factories = g_list_insert_sorted (
          factories, link->data, gst_plugin_feature_rank_compare_func);
      gst_object_unref (gst_element_factory_create (link->data, NULL));
    }
  }
  gst_plugin_feature_list_free (features);
  g_assert_cmpuint (g_list_length (factories), >=, G_N_ELEMENTS (streams));
  tcase_add_loop_test (tests, every_call_is_survived_in_every_state, 0,
      2 * (gint) g_list_length (factories));
}
