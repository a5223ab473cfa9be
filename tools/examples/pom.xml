<?xml version="1.0" encoding="UTF-8"?>
<project xmlns="http://maven.apache.org/POM/4.0.0" xmlns:xsi="http://www.w3.org/2001/XMLSchema-instance"
    xsi:schemaLocation="http://maven.apache.org/POM/4.0.0 https://maven.apache.org/xsd/maven-4.0.0.xsd">
  <modelVersion>4.0.0</modelVersion>

  <parent>
    <groupId>dev.boardwire</groupId>
    <artifactId>boardwire-parent</artifactId>
    <version>0.1.0-SNAPSHOT</version>
    <relativePath>../../pom.xml</relativePath>
  </parent>

  <artifactId>boardwire-examples</artifactId>
  <description>Short programs that use the SDK.</description>

  <properties>
    <module.name>dev.boardwire.examples</module.name>
  </properties>

  <dependencies>
    <dependency>
      <groupId>dev.boardwire</groupId>
      <artifactId>boardwire-client-sdk</artifactId>
    </dependency>
    <dependency>
      <groupId>dev.boardwire</groupId>
      <artifactId>boardwire-testkit</artifactId>
      <scope>test</scope>
    </dependency>
    <dependency>
      <groupId>dev.boardwire</groupId>
      <artifactId>boardwire-server</artifactId>
      <scope>test</scope>
    </dependency>
    <dependency>
      <groupId>ch.qos.logback</groupId>
      <artifactId>logback-classic</artifactId>
      <scope>test</scope>
    </dependency>
  </dependencies>
</project>
