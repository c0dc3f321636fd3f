<?xml version="1.0" encoding="UTF-8"?>
<project xmlns="http://maven.apache.org/POM/4.0.0" xmlns:xsi="http://www.w3.org/2001/XMLSchema-instance"
    xsi:schemaLocation="http://maven.apache.org/POM/4.0.0 https://maven.apache.org/xsd/maven-4.0.0.xsd">
  <modelVersion>4.0.0</modelVersion>

  <parent>
    <groupId>dev.eddy</groupId>
    <artifactId>eddy</artifactId>
    <version>0.1.0</version>
  </parent>

  <artifactId>lint</artifactId>
  <packaging>pom</packaging>
  <description>Error Prone and NullAway over the sources of every module. Never shipped.</description>

  <!--
    The compiler loads and warms up its plugins anew for each run, so two runs here cost far less
    than two in each module. And no module waits for them: they go on beside the tests of cli.
  -->

  <properties>
    <errorprone.flags>-Xplugin:ErrorProne -Xep:FutureReturnValueIgnored:OFF -XepOpt:NullAway:AnnotatedPackages=dev.eddy</errorprone.flags>
  </properties>

  <!-- load-tests, and whatever else the sources import that it does not pass on. -->
  <dependencies>
    <dependency>
      <groupId>dev.eddy</groupId>
      <artifactId>load-tests</artifactId>
    </dependency>
    <dependency>
      <groupId>dev.eddy</groupId>
      <artifactId>testkit</artifactId>
    </dependency>
    <dependency>
      <groupId>info.picocli</groupId>
      <artifactId>picocli</artifactId>
    </dependency>
    <dependency>
      <groupId>com.tngtech.archunit</groupId>
      <artifactId>archunit</artifactId>
    </dependency>
    <dependency>
      <groupId>io.lindstrom</groupId>
      <artifactId>m3u8-parser</artifactId>
    </dependency>
    <dependency>
      <groupId>org.seleniumhq.selenium</groupId>
      <artifactId>selenium-chrome-driver</artifactId>
    </dependency>
    <dependency>
      <groupId>org.wiremock</groupId>
      <artifactId>wiremock-standalone</artifactId>
    </dependency>
    <dependency>
      <groupId>org.awaitility</groupId>
      <artifactId>awaitility</artifactId>
      <scope>compile</scope>
    </dependency>
  </dependencies>

  <build>
    <plugins>
      <plugin>
        <artifactId>maven-compiler-plugin</artifactId>
        <configuration>
          <annotationProcessorPaths>
            <path>
              <groupId>com.google.errorprone</groupId>
              <artifactId>error_prone_core</artifactId>
              <version>2.42.0</version>
            </path>
            <path>
              <groupId>com.uber.nullaway</groupId>
              <artifactId>nullaway</artifactId>
              <version>0.14.4</version>
            </path>
          </annotationProcessorPaths>
        </configuration>
        <executions>
          <execution>
            <id>main</id>
            <goals>
              <goal>compile</goal>
            </goals>
            <configuration>
              <compileSourceRoots>
                <root>${project.basedir}/../testkit/src/main/java</root>
                <root>${project.basedir}/../edge-cache/src/main/java</root>
                <root>${project.basedir}/../p2p-overlay/src/main/java</root>
                <root>${project.basedir}/../hls-packager/src/main/java</root>
                <root>${project.basedir}/../gateway/src/main/java</root>
                <root>${project.basedir}/../load-tests/src/main/java</root>
                <root>${project.basedir}/../speed/src/main/java</root>
                <root>${project.basedir}/../cli/src/main/java</root>
              </compileSourceRoots>
              <compilerArgs>
                <arg>-XDcompilePolicy=simple</arg>
                <arg>--should-stop=ifError=FLOW</arg>
                <arg>${errorprone.flags} -Xep:NullAway:ERROR -XepOpt:NullAway:UnannotatedSubPackages=dev.eddy.(.*).proto</arg>
              </compilerArgs>
            </configuration>
          </execution>
          <execution>
            <id>tests</id>
            <goals>
              <goal>testCompile</goal>
            </goals>
            <configuration>
              <compileSourceRoots>
                <root>${project.basedir}/../testkit/src/test/java</root>
                <root>${project.basedir}/../edge-cache/src/test/java</root>
                <root>${project.basedir}/../p2p-overlay/src/test/java</root>
                <root>${project.basedir}/../hls-packager/src/test/java</root>
                <root>${project.basedir}/../gateway/src/test/java</root>
                <root>${project.basedir}/../load-tests/src/test/java</root>
                <root>${project.basedir}/../speed/src/test/java</root>
                <root>${project.basedir}/../cli/src/test/java</root>
                <root>${project.basedir}/../deploy/src/test/java</root>
              </compileSourceRoots>
              <compilerArgs>
                <arg>-XDcompilePolicy=simple</arg>
                <arg>--should-stop=ifError=FLOW</arg>
                <arg>${errorprone.flags} -Xep:NullAway:OFF</arg>
              </compilerArgs>
            </configuration>
          </execution>
        </executions>
      </plugin>
    </plugins>
  </build>
</project>
