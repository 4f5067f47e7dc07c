<?xml version="1.0" encoding="UTF-8"?>
<mime-info xmlns="http://www.freedesktop.org/standards/shared-mime-info">
  <mime-type type="application/x-segy">
    <comment>SEG-Y seismic data</comment>
    <icon name="seisvoice"/>
    <glob pattern="*.sgy"/>
    <glob pattern="*.segy"/>
  </mime-type>
  <mime-type type="application/x-seisvoice-project">
    <comment>Seisvoice project</comment>
    <icon name="seisvoice"/>
    <glob pattern="*.svproj"/>
  </mime-type>
</mime-info>
