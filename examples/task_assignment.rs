//! The general problem: give groups of tasks to teams that have the skills and the hours for them.

use ssmp::{Match, SubsetMatching};

/// The hours that a team may have left over.
const MAX_IDLE_HOURS: u32 = 2;

struct Task {
    name: &'static str,
    skill: &'static str,
    hours: u32,
}

struct Worker {
    name: &'static str,
    skills: &'static [&'static str],
    hours: u32,
}

/// A team can take tasks if it has every skill, and the work nearly fills its hours.
fn can_take(tasks: &[&Task], team: &[&Worker]) -> bool {
    let has_skill = |skill| team.iter().any(|worker| worker.skills.contains(&skill));
    let is_skilled = tasks.iter().all(|task| has_skill(task.skill));
    let work_hours: u32 = tasks.iter().map(|task| task.hours).sum();
    let team_hours: u32 = team.iter().map(|worker| worker.hours).sum();
    is_skilled && (work_hours..=work_hours + MAX_IDLE_HOURS).contains(&team_hours)
}

fn tasks_done(matches: &[Match]) -> usize {
    matches.iter().map(|found| found.a.len()).sum()
}

/// A match's `a` indexes the first list, the tasks, and its `b` the workers.
fn print_teams(method: &str, matches: &[Match], tasks: &[Task], workers: &[Worker]) {
    println!("{method}: {} tasks", tasks_done(matches));
    for found in matches {
        let team: Vec<_> = found.b.iter().map(|&index| workers[index].name).collect();
        let work: Vec<_> = found.a.iter().map(|&index| tasks[index].name).collect();
        println!("  {}: {}", team.join(" and "), work.join(", "));
    }
}

/// The tasks done by the greedy method, and by the optimum.
fn assign() -> [usize; 2] {
    let tasks = [
        Task { name: "rewire the hall", skill: "wiring", hours: 7 },
        Task { name: "fit sockets", skill: "wiring", hours: 4 },
        Task { name: "test circuits", skill: "wiring", hours: 4 },
        Task { name: "paint the front", skill: "painting", hours: 11 },
    ];
    let workers = [
        Worker { name: "electrician", skills: &["wiring"], hours: 8 },
        Worker { name: "painter", skills: &["painting"], hours: 8 },
        Worker { name: "apprentice", skills: &[], hours: 4 },
    ];
    let mut problem = SubsetMatching::new(&tasks, &workers, can_take);
    let (greedy, _) = ssmp::greedy(tasks.len(), workers.len(), &mut problem);
    // Any ordered measure will do: here tasks first, and then the number of teams.
    let best = problem.optimum(|matches| (tasks_done(matches), matches.len()));

    print_teams("greedy", &greedy, &tasks, &workers);
    print_teams("optimum", &best, &tasks, &workers);
    [tasks_done(&greedy), tasks_done(&best)]
}

fn main() {
    assign();
}

#[test]
fn the_optimum_does_one_task_more_than_the_greedy_method() {
    assert_eq!(assign(), [2, 3]);
}
