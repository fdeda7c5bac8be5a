<?xml version="1.0" encoding="UTF-8"?>
<sdf3 type="csdf" version="1.0">
    <applicationGraph name="resample">
        <csdf name="resample" type="resample">
            <actor name="read" type="a">
                <port name="out" type="out" rate="2"/>
            </actor>
            <actor name="low pass" type="a">
                <port name="in" type="in" rate="2*1,0"/>
                <port name="out" type="out" rate="0,0,1"/>
                <port name="was" type="in" rate="1,1,1"/>
                <port name="is" type="out" rate="3*1"/>
            </actor>
            <actor name="main" type="a">
                <port name="y" type="in" rate="2"/>
            </actor>
            <channel name="raw" srcActor="read" srcPort="out" dstActor="low pass" dstPort="in"/>
            <channel name="state" srcActor="low pass" srcPort="is" dstActor="low pass" dstPort="was" initialTokens="1"/>
            <channel name="slow" srcActor="low pass" srcPort="out" dstActor="main" dstPort="y" size="0"/>
        </csdf>
        <csdfProperties>
            <actorProperties actor="low pass">
                <processor type="arm" default="true"><executionTime time="9"/></processor>
                <processor type="dsp" default="true">
                    <executionTime time="1,1,5"/>
                    <memory><stateSize max="100"/></memory>
                </processor>
            </actorProperties>
            <channelProperties channel="raw"><tokenSize sz="16"/></channelProperties>
        </csdfProperties>
    </applicationGraph>
</sdf3>
