//! The public benchmark files.

use std::path::Path;

use itertools::Itertools;
use ratiolab::problems::medians::Instance;
use ratiolab::problems::{Metric, Space};
use serde_json::{Value, from_value};

use crate::support::{Ran, Sandbox, public_data};

fn converted(problem: &str, file: &Path) -> Value {
    Ran::of(Sandbox::new().command(&format!("convert {problem}")).arg(file)).exits(0).json()
}

fn length(list: &Value) -> usize {
    list.as_array().unwrap().len()
}

fn files(data: &Path, pattern: &str) -> Vec<std::path::PathBuf> {
    let files = glob::glob(data.join(pattern).to_str().unwrap()).unwrap().map(Result::unwrap);
    let files = files
        .filter(|file| !file.to_str().unwrap().trim_end_matches(".txt").ends_with("opt"))
        .collect_vec();
    assert!(!files.is_empty());
    files
}

#[test]
#[ignore = "needs RATIOLAB_DATA"]
fn point_tables_have_their_known_sizes() {
    let data = public_data();
    for (file, size, dimension) in [
        ("ruspini.csv", 75, 2),
        ("iris.csv", 150, 4),
        ("aggregation.data", 788, 2),
        ("r15.data", 600, 2),
        ("s1.data", 5000, 2),
        ("bhimavaram_25km.csv", 173, 2),
    ] {
        let points = &converted("msr", &data.join("points").join(file))["points"];
        assert_eq!((length(points), length(&points[0])), (size, dimension), "{file}");
    }
    for (file, size) in [("b2iseac_rural_land_10km.csv", 27), ("rburg_rural_noclutter.csv", 963)] {
        let profile = converted("terrain-network", &data.join("points/elevation").join(file));
        assert_eq!(length(&profile["terrain"]), size);
    }
}

#[test]
#[ignore = "needs RATIOLAB_DATA"]
fn graphs_have_their_known_sizes() {
    let data = public_data();
    let graph = |file: &str| converted("msd", &data.join("graphs").join(file));
    for (file, nodes, edges) in [
        ("chesapeake.mtx", 39, 170),
        ("david.col", 87, 406),
        ("dolphins.edges", 62, 159),
        ("jean.col", 80, 254),
        ("karate.graph", 34, 78),
        ("lesmis.graph", 77, 254),
        ("myciel3.col", 11, 20),
        ("myciel4.col", 23, 71),
        ("myciel5.col", 47, 236),
        ("polbooks.edges", 105, 441),
        ("power.graph", 4941, 6594),
    ] {
        assert_eq!(
            (graph(file)["nodes"].clone(), length(&graph(file)["edges"])),
            (nodes.into(), edges),
            "{file}"
        );
    }
    assert_eq!(graph("karate.mtx"), graph("karate.graph"));
    assert_eq!(graph("vbb_tram.gr")["nodes"], 589);
}

#[test]
#[ignore = "needs RATIOLAB_DATA"]
fn facility_files_have_the_sizes_of_their_headers() {
    let data = public_data();
    for file in
        ["pmed/*", "cap/*", "ufllib/*/*"].into_iter().flat_map(|pattern| files(&data, pattern))
    {
        let text = std::fs::read_to_string(&file).unwrap();
        let header = text.lines().find(|line| !line.starts_with("FILE")).unwrap();
        let sizes =
            header.split_whitespace().map(|word| word.parse::<usize>().unwrap()).collect_vec();
        match converted("ufl", &file) {
            graph if graph["costs"].is_null() => assert_eq!(graph["nodes"], sizes[0]),
            table => assert_eq!([length(&table["costs"]), length(&table["costs"][0])], sizes[..2]),
        }
    }
}

#[test]
#[ignore = "needs RATIOLAB_DATA"]
fn each_tsplib_file_has_the_size_in_its_name_and_each_tour_its_published_length() {
    let data = public_data();
    let lengths = std::fs::read_to_string(data.join("tsplib/tours/solutions")).unwrap();
    let mut tours = 0;
    for file in files(&data, "tsplib/*.tsp") {
        let (name, json) =
            (file.file_stem().unwrap().to_str().unwrap(), converted("k-median", &file));
        let space = match from_value::<Vec<Vec<f64>>>(json["points"].clone()) {
            Ok(points) => Space::from_points(&points, Metric::L2),
            Err(_) => Space::from_matrix(from_value(json["distances"].clone()).unwrap()),
        };
        let instance = Instance::k_median(space.unwrap(), 1)
            .unwrap()
            .with_rounding(from_value(json["rounding"].clone()).unwrap_or_default());
        assert_eq!(instance.clients().to_string(), name.trim_start_matches(char::is_alphabetic));

        let Ok(tour) = std::fs::read_to_string(data.join(format!("tsplib/tours/{name}.opt.tour")))
        else {
            continue;
        };
        let stops = tour
            .split_once("TOUR_SECTION")
            .unwrap()
            .1
            .split_whitespace()
            .map_while(|stop| stop.parse::<usize>().ok());
        let length: f64 = stops
            .collect_vec()
            .into_iter()
            .circular_tuple_windows()
            .map(|(a, b)| instance.service_cost(a - 1, b - 1))
            .sum();
        let published = lengths
            .lines()
            .map(|line| line.split_whitespace().collect_vec())
            .find(|words| words[0] == name)
            .unwrap();
        assert_eq!(length.to_string(), published[2], "{name}");
        tours += 1;
    }
    assert_eq!(tours, files(&data, "tsplib/tours/*.tour").len());
}
