/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* The cards that can be simulated. Those named after a driver behave as that
 * driver does in Linux 6.12. */
#include "card/traits.h"

#define TV_INPUTS "inputs=Television:tuner+Composite1+S-Video,"
#define ALL_IO "io=rw+mmap+userptr+dmabuf+expbuf,"
#define NO_EXPORT "io=rw+mmap+userptr+dmabuf,"
#define ALL_FIELDS                                                      \
  "fields=top+bottom+interlaced+seq-tb+seq-bt+alternate+interlaced-tb+" \
  "interlaced-bt+progressive,"
#define IVTV_VBI                            \
  "vbi-525=27000000:248:1440:10:12:273:12," \
  "vbi-625=27000000:248:1440:6:18:318:18,"
/* Such drivers report offset 0, which would leave no room for a service. */
#define HIDDEN_OFFSET "vbi-true-offset=9.2us,"
#define EM28XX                                                              \
  "driver=em28xx,name=EM2860 grabber," NO_EXPORT HIDDEN_OFFSET              \
  "formats=YUYV+RGBP+BA81+411P,sizes=scaler,size-range,min-width=144,"      \
  "min-height=116,field-order=top,sequence=shared,completes=next,"          \
  "read-buffers=1,start-race,s-std=run,status=none,audio-inputs=2,mute=on," \
  "vbi=raw,vbi-525=13500000:0:720:10:12:273:12,"                            \
  "vbi-625=13500000:0:720:6:18:318:18,"
#define UVC                                                 \
  "driver=uvcvideo,inputs=Camera 1:none,formats=YUYV+MJPG," \
  "io=mmap+userptr+dmabuf+expbuf,sizes=list,soe,status=none,"
#define BOARD "io=mmap+dmabuf+expbuf,s-std=free,events,"
#define UNICAM \
  BOARD "driver=unicam,name=unicam,receiver=unicam,formats=YUYV+UYVY+RGB3,"
#define RP1_CFE \
  BOARD "driver=rp1-cfe,name=rp1-cfe,receiver=rp1-cfe,formats=YUYV+UYVY+RGB3,"
#define ADV728X                                                                \
  "inputs=Composite,norm=NTSC,querystd-busy,querystd-time=100ms,deinterlacer=" \
  "optional"
#define TC358743 "chip=tc358743,inputs=HDMI:dv,timings=480p60,on-loss=stop,edid"
#define ENCODER                                              \
  "driver=encoder,name=Hardware encoder,io=rw+mmap+userptr," \
  "fields=progressive,s-std=alloc-always,status=none,"

const char sim_default_options[] =
    "node=-1,inputs=Composite+S-Video,standards=0xffffff,norm=PAL,"
    "timings=1080p60,signal=follow,signal-input=-1,querystd=exact,s-std=alloc,"
    "status=no-signal,formats=YUYV+UYVY,fields=interlaced,controls," ALL_IO
        IVTV_VBI "services=teletext+vps+captions+wss,max-buffers=32,orphans,"
    "min-width=48,min-height=32,read-buffers=4,spike=12ms,streams=video+vbi,"
    "modes=YUYV:320:240:30:15:10+YUYV:640:480:30:15:10+YUYV:1280:720:15:10+"
    "MJPG:320:240:30:15:10+MJPG:640:480:30:15:10+MJPG:1280:720:15:10";

static const struct {
  const char *name;
  const char *options;
} profiles[] = {
  { "generic",
      "driver=generic,name=Generic capture card," TV_INPUTS ALL_FIELDS
      "formats=YUYV+UYVY+NV12+YU12+422P+GREY+RGB3+XR24,sizes=scaler,aspect,"
      "crop,events,vbi=raw+sliced" },
  { "bttv",
      "driver=bttv,name=BT878 video," TV_INPUTS NO_EXPORT
      "formats=YUYV+UYVY+GREY+BGR3+RGBP+422P+YU12,"
      "fields=interlaced+top+bottom+alternate+seq-tb,sizes=scaler,crop,"
      "field-order=top,mute=hidden,"
      "aspect=bt8x8,sequence=card,min-queued=2,s-std=free,querystd=lines,"
      "status=no-signal+no-h-lock,vbi=raw,vbi-settable,vbi-counter=read,"
      "vbi-525=28636363:244:2048:10:16:273:16,"
      "vbi-625=35468950:244:2048:7:16:320:16" },
  { "cx88",
      "driver=cx8800,name=CX2388x,s-fmt-shared," TV_INPUTS NO_EXPORT
      "formats=YUYV+UYVY+GREY+BGR3,fields=interlaced+top+bottom+seq-tb+seq-bt,"
      "sizes=scaler,sequence=deliveries,min-queued=2,querystd=none,status=none,"
      "field-order=top,mute=on,vbi=raw,vbi-525=28636363:244:2048:10:12:273:12,"
      "vbi-625=35468950:244:2048:6:18:319:18" },
  { "saa7134",
      "driver=saa7134,name=SAA7134," TV_INPUTS "io=rw+mmap+dmabuf+expbuf,"
      "formats=YUYV+UYVY+GREY+RGB3+422P+YU12,fields=interlaced+top+bottom,"
      "sizes=scaler,aspect,crop,sequence=deliveries,s-std=free,on-loss=errors,"
      "field-order=top,mute=off,"
      "status=no-signal+no-h-lock+no-sync,querystd=colour,vbi=raw,"
      "vbi-525=27000000:256:2048:10:12:273:12,"
      "vbi-625=27000000:256:2048:7:17:319:17" },
  { "cx23885",
      "driver=cx23885,name=CX23885,s-fmt-shared," TV_INPUTS NO_EXPORT
          HIDDEN_OFFSET
      "formats=YUYV,fields=interlaced+top+bottom+seq-tb+seq-bt,"
      "buffer-field=any,sizes=scaler,aspect,sequence=deliveries,min-queued=2,"
      "audio-inputs=2,mute=off,"
      "querystd=none,vbi=raw,vbi-525=27000000:0:1440:10:12:273:12,"
      "vbi-625=27000000:0:1440:6:18:319:18" },
  { "cx231xx",
      "driver=cx231xx,name=Hauppauge USB Live 2,s-fmt-shared," NO_EXPORT
          HIDDEN_OFFSET
      "inputs=Composite1+S-Video,formats=YUYV,field-order=top,sizes=scaler,"
      "aspect,sequence=deliveries,min-queued=1,querystd=none,mute=off,"
      "status=no-signal+no-h-lock,vbi=raw,vbi-follows-width,"
      "vbi-525=27000000:0:1440:10:12:273:12,"
      "vbi-625=27000000:0:1440:6:18:318:18" },
  { "em28xx", EM28XX "querystd=locked-lines,open-time=230ms,start-time=10ms" },
  { "em28xx-tvp5150", EM28XX "open-time=2.3s,start-time=2.3s" },
  { "stk1160",
      "driver=stk1160,name=stk1160,formats=UYVY,norm=NTSC-M,sizes=halves,"
      "inputs=Composite0+Composite1+Composite2+Composite3+S-Video,"
      "field-order=top,sequence=deliveries,completes=next,"
      "querystd=locked-lines,status=none" },
  { "usbtv",
      "driver=usbtv,name=usbtv,formats=YUYV,io=rw+mmap+userptr,norm=0xf900,"
      "standards=0xf900/PAL/PAL-Nc/SECAM,field-order=bottom,"
      "sequence=deliveries,s-std=alloc-size,querystd=none,status=none" },
  { "au0828",
      "driver=au0828,name=AU0828," TV_INPUTS HIDDEN_OFFSET
      "formats=UYVY,standards=NTSC-M/PAL-M,norm=NTSC-M,sequence=deliveries,"
      "s-std=run,querystd=none,status=none,aspect=625,on-loss=slow,vbi=raw,"
      "field-order=top,completes=next,vbi-525=13500000:0:720:21:1:284:1" },
  { "tw686x",
      "driver=tw686x,name=tw6869,inputs=Composite0+Composite1,"
      "formats=UYVY+YUYV+RGBP,io=rw+mmap+dmabuf,norm=NTSC-M,"
      "sequence=deliveries,min-queued=2,querystd-busy,querystd-time=500ms,"
      "rounded-period,sizes=scaler,size-range,status=no-signal+no-h-lock" },
  { "tw68",
      "driver=tw68,name=Techwell Capture Card," NO_EXPORT
      "inputs=Composite 0+Composite 1+Composite 2+Composite 3,"
      "formats=YUYV+UYVY+RGB3+RGBP,fields=interlaced+top+bottom+seq-tb+seq-bt,"
      "field-order=top,sizes=scaler,sequence=deliveries,min-queued=2,"
      "s-std=alloc-always,querystd=none,status=no-signal+no-sync,"
      "h-lock-inverted" },
  { "imx",
      "driver=imx-capture,name=imx-capture,inputs=Camera,input-list=none,"
      "formats=UYVY+YUYV+YU12,io=mmap+dmabuf+expbuf,s-std=alloc-always,"
      "querystd-busy,status=none,events" },
  { "rcar-vin",
      "driver=rcar_vin,name=R_Car_VIN,inputs=Camera," ALL_FIELDS
      "formats=YUYV+UYVY+NV16+RGBP+XR24,io=rw+mmap+dmabuf+expbuf,"
      "stride-align=64,aspect,crop,min-queued=4,s-std=free,querystd-busy,"
      "querystd-time=100ms,events,deinterlacer=optional" },
  /* Behind a media controller. */
  { "unicam-adv7282", UNICAM ADV728X },
  { "unicam-tc358743", UNICAM TC358743 },
  { "rp1-cfe-adv7282", RP1_CFE ADV728X },
  { "rp1-cfe-tc358743", RP1_CFE TC358743 },
  { "rcar-vin-adv7180",
      BOARD "driver=rcar_vin,name=R_Car_VIN,receiver=rcar-vin,chip=adv7180,"
            "formats=YUYV+UYVY+NV16+XR24,min-queued=4," ADV728X },
  { "ivtv",
      "driver=ivtv,name=WinTV PVR-350," TV_INPUTS
      "formats=MPEG+HM12,io=rw,aspect,s-std=run,querystd=none,status=none,"
      "vbi=raw+sliced,vbi-counter=always,vbi-split-reads,byte-stream" },
  { "pvrusb2",
      "driver=pvrusb2,name=WinTV PVR USB2,input-list=no-standards,"
      "inputs=television:tuner+composite+s-video,formats=MPEG,io=rw,"
      "byte-stream,s-std=free,status=none,audio-inputs=1,mute=off" },
  { "hdpvr",
      "driver=hdpvr,name=Hauppauge HD "
      "PVR,inputs=S-Video+Composite+Component:dv,"
      "formats=MPEG,io=rw,byte-stream,s-std=run-always,querystd=locked-lines,"
      "status=none,on-loss=refuse,audio-inputs=3" },
  { "ivtv-output",
      "driver=ivtv,name=WinTV PVR-350,output,inputs=S-Video+Composite,"
      "formats=MPEG+HM12,io=rw,aspect,s-std=run,vbi=sliced,"
      "services=vps+captions+wss,vbi-backlog=256" },
  { "hdmi",
      "driver=hdmi-bridge,name=HDMI bridge,inputs=HDMI:dv,formats=UYVY+RGB3,"
      "io=mmap+dmabuf+expbuf,on-loss=stop,status=no-signal+no-sync,events" },
  { "uvcvideo", UVC "name=USB Camera" },
  /* Sticks that digitise composite video, and HDMI. */
  { "uvc-analog",
      UVC "name=AV TO USB2.0,field-order=top,"
          "modes=YUYV:320:240:30:25+YUYV:640:480:30:25+YUYV:720:480:30+"
          "MJPG:640:480:30:25+MJPG:720:480:30+MJPG:720:576:25" },
  { "uvc-hdmi",
      UVC "name=USB Video,"
          "modes=YUYV:640:480:30:20+YUYV:720:480:30:20+YUYV:720:576:25:20+"
          "YUYV:1280:720:10+YUYV:1920:1080:5+MJPG:720:480:60:30+"
          "MJPG:1280:720:60:50:30+MJPG:1920:1080:30:25" },
  { "jpeg", ENCODER "formats=MJPG+JPEG" },
  { "mpeg", ENCODER "formats=MPEG" },
  { "dv", ENCODER "formats=dvsd" },
  { "h264", ENCODER "formats=H264" },
  { "output",
      "driver=generic,name=Generic output card,output," ALL_FIELDS
      "inputs=Composite+S-Video+HDMI:dv,formats=YUYV+UYVY+NV12+YU12+RGB3+XR24,"
      "aspect,crop,vbi=raw+sliced" },
  { "v4l2loopback",
      "driver=v4l2 loopback,name=Dummy video device,output,"
      "inputs=loopback in:none,formats=YUYV+UYVY+YU12+RGB3,io=rw+mmap,"
      "sizes=any,controls=no,max-buffers=2,orphans=no,loopback=rotate,"
      "queued-flag" },
  { "v4l2loopback-capture",
      "driver=v4l2 loopback,name=Dummy video device,inputs=loopback:none,"
      "formats=YUYV,io=rw+mmap,controls=no,status=none,max-buffers=2,"
      "orphans=no,dqbuf-rotates" },
};

const char *
sim_profile_find (const char *name, GError **error)
{
  g_autoptr (GString) names = g_string_new (NULL);

  for (guint i = 0; i < G_N_ELEMENTS (profiles); i++) {
    if (g_str_equal (profiles[i].name, name))
      return profiles[i].options;
    g_string_append_printf (names, " %s", profiles[i].name);
  }
  (void) sim_refuse (
      error, "'%s' is not a profile; there are:%s", name, names->str);
  return NULL;
}
