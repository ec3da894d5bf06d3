"""What geoteach does not read is refused by name: other formats, and latitudes."""

import pytest

from geoteach import InputError

DISTANCE = "type,from,to,value,sigma\ndistance,A,B,1112,2"


@pytest.mark.parametrize(
    ("text", "name"),
    [
        ("--Job\nJB,NMSITE,DT01-02-2020,TM10:00:00\nMO,AD0,UN1,SF1.0", "RW5"),
        ("OC,OP1,N 100,E 200,EL10,--\nSS,OP1,FP2,AR10.1010,ZE90.0000,SD12.3,--", "RW5"),
        ("\x02\r\n00NMSDR33 V04-04.02     01-Jan-20 10:00 111111\r\n10NMSITE\r\n\x0300000", "SDR"),
        ("00NMSDR20 V03-05\r02TP0001100.000   200.000   10.000", "SDR"),
        ("# A traverse, closed\n.UNITS METERS\nC 1 100 200 ! !", r"STAR\*NET"),
        ("A 2-1-3 10-20-30\nD 1-3 52.1", r"STAR\*NET"),
        ("DB 1\r\nDN 2 0-00-00\r\nDE", r"STAR\*NET"),
        ("L BM1-BM2 1.234 800", r"STAR\*NET"),
        ("110001+0000000A 32...8+02000000 331.08+00150000", "GSI from a digital level"),
        ("*410001+000000000?......1\n*110002+000000000000000A 83..58+0000000000000000", "level"),
        ("For M5|Adr     1|TO  Job 1", "M5"),
        ('<?xml version="1.0"?><!-- <gama-local> --><LandXML version="1.2"/>', "LandXML"),
        ('<!DOCTYPE JOBFile><JOBFile jobName="a"/>', "Trimble JobXML"),
        ('<s:survey xmlns:s="urn:x"/>', "root <survey>"),
    ],
)
def test_another_format_is_named_with_the_table_to_bring(read, text, name):
    with pytest.raises(InputError, match=f"^job.dat is .*{name}.*CSV table with the header"):
        read(text, name="job.dat")


@pytest.mark.parametrize(
    ("content", "advice"),
    [
        ("For M5|Adr 1|TO Job\nFor M5|Adr 2|PI1 A|SD 41.2 m |Hz 12.3 DMS |", "station's.*Hz,V,SD"),
        ("For M5|Adr 1|KD1 A|Rb 1.23456 m |HD 20.1 m |", "level's.*height difference"),
        (b"%PDF-1.7\n%\xe2\xe3\xcf\xd3\n1 0 obj", "a PDF.*as CSV"),
    ],
)
def test_the_advice_follows_the_content(read, content, advice):
    with pytest.raises(InputError, match=advice):
        read(content)


def test_a_table_is_never_taken_for_another_format(read):
    title = "C 1 100 200\n110001+00000001\n"
    assert read(f"{title}from,to,HD,sigma\nOC,OP1,5,1").labels == ("OC-OP1",)


@pytest.mark.parametrize(
    "points",
    [
        "id,Latitude (deg),Longitude (deg),fixed\nA,51,-2,yes",
        "id,lat_dd,lng,h\nA,51,-2,10\nB,,,",
        "id,x,y\nA,2°00'00\"W,51°00'00\"N",
        "id,x (deg),y (deg)\nA,-2,51",
        "id,x,y\nA,-2,51\nB,-2,51.01",
    ],
)
def test_latitudes_are_refused(read, points):
    with pytest.raises(InputError, match="^points.csv.*latitude and longitude.*Project"):
        read(DISTANCE, points)


def test_latitudes_do_no_harm_beside_what_is_needed(read):
    assert read(DISTANCE, "id,lat,lon,e,n\nA,51,-2,0,0\nB,51,-2,0,1112").points[1].y == 1112
    levelling = DISTANCE.replace("distance", "dh")
    assert read(levelling, "id,lat,lon,h\nA,51,-2,10\nB,,,").points[0].z == 10
