use super::*;

fn read(device: &str, text: &str, format: &LengthsFormat) -> Result<Vec<(String, f64)>> {
    let profile = Profile::named(device).unwrap();
    let traces = Lengths::parse("nets.csv", text, &profile, format)?.traces;
    let rounded = |trace: Trace| (trace.mm() * 1e6).round() / 1e6;
    Ok(traces.into_iter().map(|(pin, trace)| (profile.pin_name(pin), rounded(trace))).collect())
}

fn lane_and_clock(lane: &str, clock: &str) -> Vec<(String, f64)> {
    vec![(lane.into(), 101.6), (clock.into(), 76.2)]
}

#[test]
fn every_export_of_one_board_gives_the_same_lengths() {
    for text in [
        "net,length_mm\nd_a[3],101.6\ndclk_a,76.2\n",
        "Net length report;\n\nNet;Length (mm)\nGND;900,0\nD_A3;101,6\nDCLK_A;76,2\n;\n",
        "sep=;\nNet;Length [mm]\nD_A3;101,600\nDCLK_A;76,200\n",
        "net,length in mm\nd_a[3],\"101,6\"\ndclk_a,\"76,2\"",
        "Name\tRouted Length (mil)\nDMD_D_AP(3)\t3990\nDMD_D_AN(3)\t4010\nDCKA_P\t3000\n",
        "Net,Length (in)\n/dmd/D_A03+,4\n/dmd/DCLK_A-,3\n",
        "d_a[3],4\"\ndclk_a,76.2 mm\n",
        "Units: mils\nNet,Etch Length\nD_AP<3>,\"4,000.0\"\nDCLK_AP,\"3,000\"\n",
        "Net;Length (mil)\nD_AP3;4.000,0\nDCLK_AP;3 000\n",
        "net,length,unit\nd_a[3],4000,mil\ndclk_a,7.62e1,mm\nd_a[3],4000,mil\n",
        "Code;Net Name;Via Length;Track Length;Net Length;\n7;D_A3;1 mm;100 mm;101.6 mm;\n\
         8;DCLK_A;0 mm;76.2 mm;76.2 mm;\n",
    ] {
        let found = read("dlp6500", text, &LengthsFormat::default());
        assert_eq!(found.unwrap(), lane_and_clock("d_a[3]", "dclk_a"), "{text}");
    }
}

#[test]
fn the_other_sheets_net_names_are_known() {
    let mm = LengthsFormat { unit: Some(LengthUnit::Mm), ..LengthsFormat::default() };
    let found = read("dlp781ne", "DDDP(10),101.6\nDCLKD_P,76.2", &mm);
    assert_eq!(found.unwrap(), lane_and_clock("d_d[10]", "dclk_d"));
    let found = read("dlp4500", "DMD_D20,101.6\nDMD_DCLK,76.2\nLED_D20,1", &mm);
    assert_eq!(found.unwrap(), lane_and_clock("data[20]", "dclk"));
}

#[test]
fn options_settle_what_a_file_leaves_open() {
    let format = LengthsFormat {
        unit: Some(LengthUnit::Inch),
        column: Some("Gesamt".into()),
        prefix: Some("U7_".into()),
    };
    let text = "Netz;Vias;Gesamt\nU7_D_A3;2;4\nD_A3;2;9\nU7_DCLK_A;2;3";
    assert_eq!(read("dlp6500", text, &format).unwrap(), lane_and_clock("d_a[3]", "dclk_a"));
}

#[test]
fn a_doubtful_table_is_refused_with_its_cause() {
    for (text, expected) in [
        ("", "nets.csv: no cell names a pin of the DLP6500, such as dclk_a or d_a[0]"),
        ("net,length\ndclk_a,100", "nets.csv:2: `100` has no unit"),
        ("net,length (cm)\ndclk_a,10", "`cm` is not a unit"),
        ("net,mm\ndclk_a,100,5", "nets.csv:2: this row has more cells"),
        ("dclk_a,100,5", "no column is headed `length`"),
        ("net;mil\ndclk_a;2,480", "three decimals or a thousands separator"),
        ("net;mm\ndclk_a;1,5\nd_a[0];1.5", "nets.csv:3: `1.5` is unlike lengths with `,`"),
        ("net,mm\ndclk_a,unrouted", "dclk_a has `unrouted` for its length"),
        ("net,mm\ndclk_a,", "has `` for its length"),
        ("net,mm\ndclk_a,-1", "`-1` is not a length"),
        ("net,mm\ndclk_a,1e999", "is not a length"),
        ("net,mm\ndclk_a,1\nDCLK_AP,1", "nets.csv:3: dclk_a already has a length, on line 2"),
        ("net,mm\ndclk_a,1\ndclk_a,2", "already has a length"),
        ("net,mm\nd_b[1],1\ndclk_a,1", "d_b[1] has a length but its clock has none; add dclk_b"),
        ("net,via length,die length\ndclk_a,1,2", "choose one with --column"),
    ] {
        let message = read("dlp6500", text, &LengthsFormat::default()).unwrap_err().to_string();
        assert!(message.contains(expected), "{message}");
    }
}

#[test]
fn on_a_board_a_pin_with_no_length_matches_its_clock() {
    let profile = Profile::named("dlp6500").unwrap();
    let text = "net,mm\ndclk_a,80\nd_a[1],81";
    let lengths = Lengths::parse("", text, &profile, &LengthsFormat::default()).unwrap();
    let board = lengths.for_board(&profile);
    assert_eq!(["d_a[1]", "d_a[2]", "sctrl_b"].map(|pin| board[pin]), [81.0, 80.0, 80.0]);
}
