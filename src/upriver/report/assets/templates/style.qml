<!DOCTYPE qgis PUBLIC 'http://mrcc.com/qgis.dtd' 'SYSTEM'>
{% macro rgba(colour) %}{{ colour[1:3] | int(base=16) }},{{ colour[3:5] | int(base=16) }},{{ colour[5:7] | int(base=16) }},{{ (colour[7:9] or 'ff') | int(base=16) }}{% endmacro %}
<qgis version="3.22.0" styleCategories="Symbology|Labeling" labelsEnabled="{{ 1 if label else 0 }}">
  <renderer-v2 type="RuleRenderer" symbollevels="0" forceraster="0" enableorderby="0">
    <rules key="rules">
      {% for rule in rules %}
      <rule key="rule{{ loop.index0 }}" symbol="{{ loop.index0 }}" label="{{ rule.label }}" filter="{{ rule.condition }}"/>
      {% endfor %}
    </rules>
    <symbols>
      {% for rule in rules %}
      <symbol name="{{ loop.index0 }}" type="{{ kind }}" alpha="1" clip_to_extent="1">
        <layer class="{{ 'SimpleLine' if kind == 'line' else 'SimpleMarker' }}" enabled="1" locked="0" pass="{{ 0 if rule.band else 1 }}">
          <Option type="Map">
            {% if kind == "line" %}
            <Option name="line_color" type="QString" value="{{ rgba(rule.colour) }}"/>
            <Option name="line_style" type="QString" value="{{ 'dash' if rule.dashed else 'solid' }}"/>
            <Option name="line_width" type="QString" value="0.6"/>
            <Option name="capstyle" type="QString" value="round"/>
            <Option name="joinstyle" type="QString" value="round"/>
            {% else %}
            <Option name="name" type="QString" value="circle"/>
            <Option name="color" type="QString" value="{{ rgba(rule.colour) }}"/>
            <Option name="outline_color" type="QString" value="{{ rgba(rule.outline) }}"/>
            <Option name="outline_width" type="QString" value="{{ 0.7 if rule.colour in ('#ffffff', '#00000000') else 0.25 }}"/>
            <Option name="size" type="QString" value="3"/>
            {% endif %}
          </Option>
          <data_defined_properties>
            <Option type="Map">
              <Option name="name" type="QString" value=""/>
              <Option name="properties" type="Map">
                <Option name="{{ 'outlineWidth' if kind == 'line' else 'size' }}" type="Map">
                  <Option name="active" type="bool" value="true"/>
                  <Option name="expression" type="QString" value="{{ 2.6 if rule.band else size }}"/>
                  <Option name="type" type="int" value="3"/>
                </Option>
              </Option>
              <Option name="type" type="QString" value="collection"/>
            </Option>
          </data_defined_properties>
        </layer>
      </symbol>
      {% endfor %}
    </symbols>
  </renderer-v2>
  {% if label %}
  <labeling type="simple">
    <settings calloutType="simple">
      <text-style fieldName="{{ label }}" isExpression="1" fontSize="9" fontSizeUnit="Point" fontWeight="75" textColor="{{ rgba(ink) }}" textOpacity="1">
        <text-buffer bufferDraw="1" bufferSize="0.9" bufferSizeUnits="MM" bufferColor="255,255,255,255" bufferOpacity="1"/>
      </text-style>
      <text-format/>
      <placement placement="0" dist="3.2" distUnits="MM" priority="10"/>
      <rendering drawLabels="1" obstacle="1" obstacleFactor="1"/>
    </settings>
  </labeling>
  {% endif %}
  <layerGeometryType>{{ 1 if kind == "line" else 0 }}</layerGeometryType>
</qgis>
