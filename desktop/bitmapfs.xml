<?xml version="1.0" encoding="UTF-8"?>
<!--
  The formats that shared-mime-info lacks. A name decides alone where one type has its pattern, so
  extensions that other programs use too (.bit, .bmf, .icon, .pic) are left to the magic. A pattern of
  weight 40 is one that another type has: that type wins, unless the magic says otherwise.
-->
<mime-info xmlns="http://www.freedesktop.org/standards/shared-mime-info">
  <mime-type type="image/x-plan9">
    <comment>Plan 9 image</comment>
    <glob pattern="*.plan9"/>
    <glob pattern="*.[1-9]" weight="40"/>
    <magic>
      <!-- Five fields of 12 bytes, each ending in a digit and a blank. -->
      <match type="string" offset="0" value="\x20\x20">
        <match type="string" offset="10" value="0\x20" mask="0xf0ff">
          <match type="string" offset="22" value="0\x20" mask="0xf0ff">
            <match type="string" offset="34" value="0\x20" mask="0xf0ff">
              <match type="string" offset="46" value="0\x20\x20" mask="0xf0ffff">
                <match type="string" offset="58" value="0\x20" mask="0xf0ff"/>
              </match>
            </match>
          </match>
        </match>
      </match>
      <match type="string" offset="0" value="compressed\n\x20\x20">
        <match type="string" offset="21" value="0\x20" mask="0xf0ff"/>
      </match>
    </magic>
  </mime-type>

  <!-- The ? spares ~/.face, which is a photograph of the user. -->
  <mime-type type="image/x-plan9-face">
    <comment>Plan 9 face</comment>
    <sub-class-of type="text/plain"/>
    <glob pattern="?*.face"/>
    <glob pattern="*.[1-9]" weight="40"/>
    <!-- Bare hex words, as cursors and Blit icons are too. -->
    <magic priority="30">
      <match type="string" offset="0" value="0x">
        <match type="string" offset="4:10" value=",0x"/>
        <match type="string" offset="4:10" value=",\x200x"/>
      </match>
    </magic>
  </mime-type>

  <mime-type type="image/x-plan9-cursor">
    <comment>Plan 9 cursor</comment>
    <sub-class-of type="text/plain"/>
    <glob pattern="?*.cursor"/>
  </mime-type>

  <mime-type type="image/x-plan9-picfile">
    <comment>Plan 9 picfile</comment>
    <magic>
      <match type="string" offset="0" value="TYPE=dump\n"/>
      <match type="string" offset="0" value="TYPE=runcode\n"/>
      <match type="string" offset="0" value="TYPE=pico\n"/>
      <match type="string" offset="0" value="TYPE=bitmap\n"/>
    </magic>
  </mime-type>

  <mime-type type="image/x-starbase">
    <comment>HP Starbase bitmap</comment>
    <glob pattern="*.starbase"/>
    <magic>
      <match type="string" offset="0" value="Bitmapfile"/>
    </magic>
  </mime-type>

  <mime-type type="image/x-rfc797">
    <comment>RFC 797 bitmap</comment>
    <glob pattern="*.rfc797"/>
  </mime-type>

  <!-- This type exists, but only for names that end in .xbm. -->
  <mime-type type="image/x-xbitmap">
    <magic>
      <match type="string" offset="0" value="#define\x20">
        <match type="string" offset="8:80" value="_width\x20">
          <match type="string" offset="32:400" value="_bits[]"/>
        </match>
      </match>
    </magic>
  </mime-type>

  <!-- Called XBM, it would go to gdk-pixbuf, which garbles it. -->
  <mime-type type="image/x-x10-bitmap">
    <comment>X10 bitmap</comment>
    <sub-class-of type="text/plain"/>
    <glob pattern="*.xbm" weight="40"/>
    <magic priority="55">
      <match type="string" offset="0" value="#define\x20">
        <match type="string" offset="8:80" value="_width\x20">
          <match type="string" offset="32:300" value="\nstatic\x20short\x20"/>
        </match>
      </match>
    </magic>
  </mime-type>

  <mime-type type="image/x-sun-icon">
    <comment>Sun icon</comment>
    <sub-class-of type="text/plain"/>
    <magic priority="60">
      <match type="string" offset="0" value="/*">
        <match type="string" offset="2:512" value="Format_version=1"/>
      </match>
    </magic>
  </mime-type>

  <mime-type type="image/x-blit">
    <comment>Blit texture</comment>
    <sub-class-of type="text/plain"/>
    <magic>
      <match type="string" offset="0" value="Texture\x20">
        <match type="string" offset="9:64" value="{">
          <match type="string" offset="10:80" value="0x"/>
        </match>
      </match>
    </magic>
  </mime-type>

  <mime-type type="image/x-os2-icon">
    <comment>OS/2 icon or pointer</comment>
    <glob pattern="*.ico" weight="40"/>
    <magic>
      <match type="string" offset="0" value="BA">
        <match type="string" offset="14" value="IC"/>
        <match type="string" offset="14" value="CI"/>
        <match type="string" offset="14" value="PT"/>
        <match type="string" offset="14" value="CP"/>
      </match>
      <!-- The type, and the upper bytes of two small sizes. -->
      <match type="string" offset="3" value="\0\0\0">
        <match type="string" offset="15" value="\0\0\0">
          <match type="string" offset="0" value="IC"/>
          <match type="string" offset="0" value="CI"/>
          <match type="string" offset="0" value="PT"/>
          <match type="string" offset="0" value="CP"/>
        </match>
      </match>
    </magic>
  </mime-type>
</mime-info>
