<?xml version="1.0" encoding="UTF-8"?>
<!-- The script for pages, laid out as `npm pack` would. -->
<assembly xmlns="http://maven.apache.org/ASSEMBLY/2.2.0">
  <id>npm</id>
  <formats>
    <format>tgz</format>
  </formats>
  <baseDirectory>package</baseDirectory>
  <files>
    <file>
      <source>../LICENSE</source>
    </file>
    <file>
      <source>../browser/package.json</source>
    </file>
  </files>
  <fileSets>
    <fileSet>
      <directory>../browser/src/main</directory>
      <outputDirectory>src/main</outputDirectory>
    </fileSet>
  </fileSets>
</assembly>
