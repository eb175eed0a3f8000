//! Everything that a menu, a button, a key or the palette can do, each described once.

use eframe::egui::{Key, KeyboardShortcut, Modifiers};
use egui_phosphor::regular as icons;

/// The part of the window that carries a command out.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Owner {
    Frame,
    Map,
    Tables,
    /// The tables if they were clicked last, and otherwise the map.
    Focused,
}

const fn key(key: Key) -> Option<KeyboardShortcut> {
    Some(KeyboardShortcut::new(Modifiers::NONE, key))
}

const fn ctrl(key: Key) -> Option<KeyboardShortcut> {
    Some(KeyboardShortcut::new(Modifiers::COMMAND, key))
}

const fn ctrl_shift(key: Key) -> Option<KeyboardShortcut> {
    Some(KeyboardShortcut::new(Modifiers::COMMAND.plus(Modifiers::SHIFT), key))
}

struct Description {
    owner: Owner,
    label: &'static str,
    icon: &'static str,
    shortcut: Option<KeyboardShortcut>,
    tooltip: &'static str,
}

macro_rules! commands {
    ($($owner:ident { $($name:ident: $label:literal, $icon:ident, $shortcut:expr, $tooltip:literal;)+ })+) => {
        #[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
        pub enum Command {
            $($(#[doc = $tooltip] $name,)+)+
        }

        impl Command {
            pub const ALL: &[Self] = &[$($(Self::$name,)+)+];

            fn description(self) -> Description {
                match self {
                    $($(Self::$name => Description {
                        owner: Owner::$owner,
                        label: $label,
                        icon: icons::$icon,
                        shortcut: $shortcut,
                        tooltip: $tooltip,
                    },)+)+
                }
            }
        }
    };
}

commands! {
    Frame {
        New: "New network", FILE_PLUS, ctrl(Key::N), "Start from an empty map.";
        Open: "Open…", FOLDER_OPEN, ctrl(Key::O), "Open a scenario, a workbook or another tool's file.";
        OpenFolder: "Open a folder of tables…", FOLDERS, ctrl_shift(Key::O), "Open a folder of CSV files as one scenario.";
        ImportTable: "Import a table…", FILE_ARROW_DOWN, ctrl(Key::I), "Preview a CSV file or a sheet, and merge it into this scenario.";
        Reload: "Reload…", ARROWS_CLOCKWISE, ctrl(Key::R), "See what has changed in the files that this was read from, and take it in.";
        Remap: "Sheets and columns…", COLUMNS, None, "Correct what the sheets, layers and columns of those files are taken to hold.";
        Save: "Save", FLOPPY_DISK, ctrl(Key::S), "Save all that you have entered, with every variant and plan.";
        SaveAs: "Save as…", FLOPPY_DISK_BACK, ctrl_shift(Key::S), "Save under another name.";
        Export: "Export…", EXPORT, ctrl(Key::E), "Write a report, a workbook, a picture of the map or a file for another tool.";
        StartPage: "Examples and recent files", HOUSE, None, "Go to the start page.";
        Quit: "Quit", SIGN_OUT, ctrl(Key::Q), "Close Relnet.";
        Undo: "Undo", ARROW_U_UP_LEFT, ctrl(Key::Z), "Take back the last edit.";
        Redo: "Redo", ARROW_U_UP_RIGHT, ctrl_shift(Key::Z), "Make the edit again.";
        Cut: "Cut", SCISSORS, ctrl(Key::X), "Move the selection to the clipboard.";
        Copy: "Copy", COPY, ctrl(Key::C), "Copy the selection to the clipboard.";
        Paste: "Paste", CLIPBOARD_TEXT, ctrl(Key::V), "Paste onto the map or into the table.";
        FillGaps: "Fill in costs and demands…", MAGIC_WAND, None, "Take missing costs from the links' lengths, and make up demands from the nodes' sizes.";
        Solve: "Solve", PLAY, key(Key::F5), "Find the best plan, with a proof of how good it is.";
        Stop: "Stop", STOP, key(Key::F6), "Stop now and keep the best plan so far.";
        Check: "Check the network", SHIELD_CHECK, key(Key::F7), "Try every failure on the network as it stands, and rank them by harm.";
        ApplyPlan: "Apply the plan", CHECK_FAT, None, "Add the plan's capacity to the network, as one undo step.";
        ApplyToSelection: "Apply to the selected links", CHECKS, None, "Add the plan's capacity to the selected links alone.";
        Compare: "Compare plans", SCALES, None, "Set two plans side by side, with their differences on the map.";
        SideBySide: "Side by side…", COLUMNS, None, "Compare any number of variants and runs, and doing nothing, in one table to export.";
        Sweep: "Sweep…", CHART_LINE, None, "Solve for a range of values, such as the number of sites, the budget or growth, and draw the curve.";
        PriceOfReliability: "Price of reliability", CHART_LINE_UP, None, "Plot the cost of surviving more failures, and of carrying more traffic.";
        PriceRules: "Price the rules", RECEIPT, None, "Solve again without each rule in use, and say what each costs.";
        Race: "Race the methods…", FLAG_CHECKERED, None, "Choose several methods, and see how fast each proves its plan the best.";
        StartRace: "Start the race", FLAG_CHECKERED, None, "Solve by each of the chosen methods in turn.";
        NewVariant: "New variant", GIT_BRANCH, None, "Make a copy of the whole scenario, to try another design in the same file.";
        DeleteVariant: "Delete this variant…", TRASH, None, "Take the variant in use out of the file. Its plans stay under Runs.";
        ShowMap: "Map", MAP_TRIFOLD, ctrl(Key::Num1), "Show the network where it lies.";
        ShowGraph: "Graph", GRAPH, ctrl(Key::Num2), "Show the network as a schematic.";
        ShowSolver: "Solver", CHART_LINE_DOWN, ctrl(Key::Num3), "Show the bounds and the gap beside the map, or the race, in the middle of the window.";
        MapAlone: "Map alone, or with the panels", ARROWS_OUT_SIMPLE, key(Key::F11), "Fold all the panels away, or bring them back.";
        ToggleSetup: "Show or hide the set-up", SIDEBAR_SIMPLE, None, "Fold the left panel away, or bring it back.";
        ToggleTables: "Show or hide the tables", TABLE, ctrl(Key::J), "Fold the tables away, or bring them back.";
        ToggleResults: "Show or hide the results", SIDEBAR, None, "Fold the right panel away, or bring it back.";
        ToggleTheme: "Light or dark", CIRCLE_HALF, None, "Switch between the light and the dark look.";
        LargerText: "Larger text", TEXT_AA, ctrl(Key::Equals), "Enlarge the whole window's contents.";
        SmallerText: "Smaller text", TEXT_A_UNDERLINE, ctrl(Key::Minus), "Shrink the whole window's contents.";
        ResetLayout: "Reset the layout", LAYOUT, None, "Put the panels and the text back to their first sizes.";
        Problems: "Problems", WARNING, key(Key::F8), "List the mistakes and doubts in what you have entered.";
        Palette: "Find a command…", LIST_MAGNIFYING_GLASS, ctrl(Key::K), "Search every command by name.";
        Help: "Help", QUESTION, key(Key::F1), "Explain what is under the pointer.";
        QuestionHelp: "How this question works", BOOK_OPEN, None, "Read what to enter for the chosen question, and what you get.";
    }
    Focused {
        Delete: "Delete", TRASH, key(Key::Delete), "Delete the selection and whatever depends on it.";
        SelectAll: "Select all", SELECTION_ALL, ctrl(Key::A), "Select everything on the map or in the table.";
    }
    Map {
        SelectTool: "Select", CURSOR, key(Key::V), "Click to select, or hold Shift and drag a box. Drag a node to move it.";
        NodeTool: "Add nodes", MAP_PIN_PLUS, key(Key::N), "Click to place a node.";
        LinkTool: "Draw links", LINE_SEGMENTS, key(Key::L), "Click from node to node to chain links.";
        DemandTool: "Draw demands", FLOW_ARROW, key(Key::D), "Click where the traffic starts, then where it must arrive.";
        BreakTool: "What if it breaks", LIGHTNING, key(Key::B), "Click a link or a node to break it, and see the traffic reroute.";
        DisasterTool: "What if a disaster strikes", METEOR, key(Key::X), "Drag a disc over the map to see what it destroys, and find the worst places for one.";
        AreaTool: "Draw a failure area", CIRCLE_DASHED, key(Key::A), "Draw a circle. All that it touches fails together.";
        PathTool: "Draw a path", PATH, key(Key::P), "Click out a route for the selected demand.";
        ShortestPathTool: "Shortest path", RULER, key(Key::R), "Click two nodes to see the shortest route between them.";
        Find: "Find by name…", MAGNIFYING_GLASS, ctrl(Key::F), "Go to a node, a link, a demand or a town.";
        ZoomIn: "Zoom in", MAGNIFYING_GLASS_PLUS, key(Key::Equals), "Look closer.";
        ZoomOut: "Zoom out", MAGNIFYING_GLASS_MINUS, key(Key::Minus), "Look wider.";
        ZoomToFit: "Zoom to fit", CORNERS_OUT, key(Key::F), "Show the whole network.";
        ZoomToSelection: "Zoom to the selection", CROSSHAIR, key(Key::Z), "Fill the map with what is selected.";
        SplitLink: "Split the link", GIT_COMMIT, None, "Put a node in the middle of the selected link.";
        Straighten: "Straighten the links", LINE_SEGMENT, None, "Take the bends out of the selected links.";
        LooseEnds: "Pieces and loose ends…", PLUGS, None, "Show where lines stop short and where they were joined, and mend each with a click.";
        MergeChains: "Merge chains of links", ARROWS_IN_LINE_HORIZONTAL, None, "Take out the plain nodes that only join two links, wherever no plan's cost changes by it.";
        PlaceByName: "Place nodes by name…", MAP_PIN_AREA, None, "Give the nodes that have no position those of the towns that they are named after.";
        GroupFailure: "Fail the selection together", LINK_BREAK, ctrl(Key::G), "List one failure that takes out all that is selected.";
        MakeRiskGroup: "Make a risk group…", LINK, None, "Name what the selected links share, such as a duct, so that they fail together (an SRLG).";
        FindSharedRisks: "Find shared risks…", BINOCULARS, None, "Offer a risk group wherever links run close together on the map.";
        Maintain: "Take down for maintenance", WRENCH, None, "Make the selected links the maintenance window: plans must survive each failure while they are down too.";
        MakeNodeGroup: "Make a group of nodes…", CIRCLES_THREE, None, "Name the selected nodes, so that a demand can be served at any of them (anycast).";
        ChooseBackground: "Background picture…", IMAGE, None, "Draw over a scanned map or a floor plan.";
        PlaceBackground: "Place the background picture", RESIZE, None, "Move and size the picture under the network.";
        RemoveBackground: "Remove the background picture", IMAGE_BROKEN, None, "Take the picture from under the network.";
        ToggleWeakSpots: "Mark vital links and nodes", WARNING_DIAMOND, key(Key::W), "Mark each link and node whose loss splits the network.";
    }
    Tables {
        GenerateDemands: "Generate demands…", SPARKLE, None, "Make up traffic between the nodes: the same for all, or more between larger ones.";
        GrowDemands: "Grow the demands…", TREND_UP, None, "Raise or lower the volumes by a percentage.";
        EstimateDemands: "Estimate demands from loads…", GAUGE, None, "Work out the demands from the loads that were measured on the links.";
        DemandMatrix: "Demand matrix", GRID_NINE, None, "Show the demands as a heat map, or as a list again.";
        ProposeCandidates: "Propose candidates…", LINE_SEGMENTS, None, "Add candidate links to each node's nearest neighbours.";
        CostsFromLength: "Costs from length…", COINS, None, "Price each link's capacity by its length.";
        FillMetrics: "Fill in metrics…", HASH, None, "Set the links' OSPF or IS-IS metrics by hops, length, delay or capacity.";
        ListLinkFailures: "List a failure of every link", LIST_PLUS, None, "Add one failure for each link.";
        ListNodeFailures: "List a failure of every node", LIST_PLUS, None, "Add one failure for each node.";
        ListPairFailures: "List a failure of every pair of links", LIST_PLUS, None, "Add one failure for each link and each two links.";
        GeneratePaths: "Generate paths…", SIGNPOST, None, "List the shortest or disjoint paths for each demand.";
        GenerateModules: "Generate modules…", STACK, None, "Offer every link a few sizes of module.";
        PlanYears: "Plan over years…", CALENDAR_DOTS, None, "Enter the years, their growth and their prices, and ask what to buy in each.";
        GenerateFutures: "Generate futures…", DICE_FIVE, None, "Make futures from the range of each demand and the failures' probabilities.";
        AddRow: "Add a row", PLUS, None, "Add a row to the open table, or one for each node or link selected on the map.";
        DeleteRows: "Delete the rows", TRASH, None, "Delete the open table's selected rows, and whatever depends on them.";
        FillDown: "Fill down", ARROW_LINE_DOWN, ctrl(Key::D), "Copy the first selected cell down its column.";
    }
}

impl Command {
    pub fn owner(self) -> Owner {
        self.description().owner
    }

    pub fn label(self) -> &'static str {
        self.description().label
    }

    pub fn icon(self) -> &'static str {
        self.description().icon
    }

    /// The icon and the label, as on a button.
    pub fn caption(self) -> String {
        format!("{}  {}", self.icon(), self.label())
    }

    /// The label without the dots that promise a dialog.
    pub fn name(self) -> &'static str {
        self.label().trim_end_matches('…')
    }

    pub fn shortcut(self) -> Option<KeyboardShortcut> {
        self.description().shortcut
    }

    pub fn tooltip(self) -> &'static str {
        self.description().tooltip
    }
}
