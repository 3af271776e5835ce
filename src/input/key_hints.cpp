// What other codes call the keys of a run file: REBOUND, Mercury, Swifter, GENGA, heyoka, JPL.

#include "input/key_hints.hpp"

#include <algorithm>
#include <array>

#include "core/nearest.hpp"
#include "input/quantities.hpp"
#include "input/text.hpp"

namespace kickdrift {
namespace {

struct Synonyms {
  std::string_view table;  ///< Where the key goes; empty for one that is hinted at only there.
  std::string_view key;    ///< Empty for names that have no counterpart.
  std::string_view names;  ///< As `squeezed` gives them, or with capitals where case matters.
  std::string_view remark{};
};

constexpr std::string_view in_body = "[[body]]";

constexpr auto synonyms = std::to_array<Synonyms>({
    {in_body, "mean_anomaly", " M M0 ", "The mass is 'm'."},
    {in_body, "node", " Omega OMEGA "},
    {in_body, "peri", " omega "},
    {in_body, "mean_anomaly", " E eccentricanomaly ",
     "It is E - e sin E, in degrees; the eccentricity is 'e'."},
    {in_body, "a", " Q ad aphelion apocenter apocentre apoapsis ",
     "It is the apocentre distance over 1 + e."},
    {in_body, "time_since_peri", " T tp tperi tau timeofperi timeofperihelion ",
     "It is the start less the time of pericentre."},
    {in_body, "peri", " pomega varpi perilongitude longperi wbar longitudeofperihelion ",
     "It is the longitude of pericentre less 'node'."},
    {in_body, "mean_anomaly", " l lambda meanlongitude ",
     "It is the mean longitude less 'node' and 'peri'."},
    {in_body, "true_anomaly", " theta truelongitude ",
     "It is the true longitude less 'node' and 'peri'."},
    {in_body, "m", " gm mu gmass ", "It is GM over G."},
    {in_body, "period", " meanmotion "},
    {in_body, "q", " perihelion pericenter pericentre periapsis rp rperi ", "The angle is 'peri'."},
    {in_body, "radius", " r rad size diameter "},
    {in_body, "radius", " collision collisions collisionresolve chkclose ",
     "Bodies that have one stop when they touch."},
    {in_body, "around", " primary parent orbits host center centre centralbody jacobi "},
    {in_body, "count", " n number num copies nparticles ntp "},
    {in_body, "v_inf", " vinfinity "},
    {in_body, "impact", " b impactparameter "},
    {in_body, "name", " hash "},
    {in_body, "x", " pos position xyz rh ", "Give x, y and z one by one."},
    {in_body, "vx", " v vel velocity vxyz vh ", "Give vx, vy and vz one by one."},
    {"", "n", " count number num points npoints steps size nstars "},
    {"", "m", " totalmass mtot "},
    {"", "scale_radius", " a b rscale plummerradius "},

    {"[system]", "units", " unit unitsystem "},
    {"[system]", "G", " gravitationalconstant gconst "},
    {"[system]", "softening", " eps epsilon soft softeninglength "},
    {"[system]", "center", " centre com movetocom barycentric barycenter recenter "},
    {"[system]", "gr", " relativity generalrelativity pn postnewtonian usegr grpotential "},
    {"[system]", "c", " clight speedoflight lightspeed "},
    {"[system]", "bodies", " particles planets plin tpin inputfile initialconditions "},
    {"[system]", "model", " hamiltonian "},
    {"[system]", "epoch", " ep jd date "},

    {"[integrate]", "scheme", " integrator method algorithm algo solver stepper order "},
    {"[integrate]", "split", " coordinates splitting "},
    {"[integrate]", "dt", " h step timestep stepsize deltat "},
    {"[integrate]", "steps", " nsteps numsteps nstep integrationsteps "},
    {"[integrate]", "tolerance", " tol rtol atol eps epsilon accuracy adaptive "},
    {"[integrate]", "t_start", " t0 tmin tbegin start starttime tinit "},
    {"[integrate]", "t_end",
     " t tmax tstop tfinal tf t1 end endtime stoptime time duration until "},
    {"[integrate]", "max_steps", " nmax maxiter steplimit "},
    {"[integrate]", "precision", " dtype fptype real "},
    {"[integrate]", "compensated", " kahan highaccuracy "},
    {"[integrate]", "corrector", " correctororder "},
    {"[integrate]", "math", " fastmath "},

    {"[stop]", "escape",
     " exitmaxdistance maxdistance rmax chkrmax chkeject eject ejection ejectiondistance rcut "
     "escaperadius escapedistance boxsize "},
    {"[stop]", "encounter",
     " exitmindistance mindistance rmin chkrmin dmin closeencounter encounterdistance "},
    {"[stop]", "encounter_hill", " hill rhill hillradius hillradii hillfactor rcrit rcrithill "},
    {"[stop]", "energy_error", " energy de maxenergyerror energytolerance "},

    {"[output]", "snapshots",
     " noutputs nout outputs nsnapshots frames interval outputinterval dtout istepout "
     "cadence every ",
     "It is the number of states to store."},
    {"[output]", "transits", " transit ttv ttvs transittimes "},
    {"[output]", "radial_velocity", " rv rvs "},
    {"[output]", "extremes", " emax maxe minmax trackmindistance "},
    {"[output]", "megno", " initmegno lyapunov chaos variational "},
    {"[output]", "elements", " orbits orbitalelements outform "},
    {"[output]", "least_separation", " minseparation closestapproach mindistance "},
    {"[output]", "checkpoint_seconds", " checkpoint walltime dump istepdump dumpcadence "},

    {"[ensemble]", "samples", " n size members runs trials realizations nsims batchsize niter "},
    {"[ensemble]", "seed", " randseed randomseed rng "},
    {"[ensemble]", "table", " csv catalog catalogue "},
    {"[ensemble]", "from", " restart source simulationarchive "},

    // The tables themselves, the description of a file, the forms of a value, and choices.
    {"", "body", " bodies particle particles planet planets star object "},
    {"", "integrate", " integrator integration simulation sim run solver "},
    {"", "force", " forces effects extras reboundx perturbations "},
    {"", "kind", " type effect "},
    {"", "source", " body primary central "},
    {"", "on", " bodies target targets particle particles planet planets "},
    {"", "oblateness", " gravitationalharmonics j2 harmonics "},
    {"", "post-newtonian", " gr grfull grpotential pn relativity "},
    {"", "migration", " modifyorbitsforces modifyorbitsdirect typeimigration damping "},
    {"", "tide", " tidesconstanttimelag tidesspin tides "},
    {"", "radiation", " radiationforces poyntingrobertson prdrag "},
    {"", "nongravitational", " yarkovsky yarkovskyeffect outgassing "},
    {"", "mass-loss", " modifymass wind "},
    {"", "milky-way", " mwpotential2014 milkywaypotential galaxy "},
    {"", "radius", " req "},
    {"", "axis", " omega spin "},
    {"", "spin", " omega omegamag "},
    {"", "k2", " tctlk2 love "},
    {"", "lag", " tctltau tau timelag "},
    {"", "m", " taumass ", "It is a formula in t, such as \"exp(-t / 1e6)\"."},
    {"", "parameters", " params param variables constants "},
    {"", "ensemble", " sweep batch "},
    {"", "stop", " exit events termination "},
    {"", "file", " path filename "},
    {"", "columns", " names header cols usecols "},
    {"", "delimiter", " sep separator "},
    {"", "skip_lines", " skip skiprows skipheader "},
    {"", "fill", " default defaults fillna missing "},
    {"", "convert_units", " units convert "},
    {"", "grid", " linspace range arange logspace geomspace "},
    {"", "values", " list choices "},
    {"", "normal", " gauss gaussian "},
    {"", "uniform", " random rand "},
    {"", "kepler", " wh whfast wisdomholman mvs whm jacobi keplerian "},
    {"", "regularized", " ias15 "},
    {"", "hybrid", " mercurius trace mercury symba genga "},
    {"", "wisdom-holman", " whfast whfast512 wh whm mvs ", "It goes with split = \"kepler\"."},
    {"", "wisdom-holman", " mercurius trace hybrid ", "It goes with split = \"hybrid\"."},
    {"", "multi-product-12", " ias15 radau bs bulirschstoer rk45 dop853 ",
     "Give it a tolerance, and split = \"regularized\" for close encounters."},
    {"", "nystrom-4", " rk4 rungekutta "},
    {"", "gravity", " nbody newton "},
    {"", "restricted-three-body", " cr3bp crtbp r3bp rtbp "},
    {"", "inner", " com barycenter barycentre centerofmass centreofmass jacobi ",
     "It is the centre of mass of all earlier bodies."},
    {"", "single", " float float32 fp32 "},
    {"", "double", " float64 fp64 "},
    {"", "double-double", " quad float128 longdouble extended dd "},

    // Close to a key in spelling, but not in meaning.
    {"", "", " minsteps maxstep mindt dtmin dtmax mode "},
});

bool holds(const std::vector<std::string>& valid, std::string_view key) {
  return std::find(valid.begin(), valid.end(), key) != valid.end();
}

/// The run file's synonyms, then those of a table's columns.
std::vector<Synonyms> all_synonyms() {
  std::vector<Synonyms> all(synonyms.begin(), synonyms.end());
  for (const Quantity& quantity : all_quantities()) {
    const bool is_key = std::any_of(field_names.begin(), field_names.end(),
                                    [&](std::string_view name) { return name == quantity.key; });
    all.push_back({is_key ? in_body : "", quantity.key, quantity.spellings});
  }
  return all;
}

/// Those that have the word as it is typed come first.
std::vector<Synonyms> meanings_of(std::string_view word) {
  const std::string plain = squeezed(word);
  std::vector<Synonyms> meanings = all_synonyms();
  std::erase_if(meanings, [&](const Synonyms& entry) {
    return !is_among(word, entry.names) && !is_among(plain, entry.names) &&
           plain != squeezed(entry.key);
  });
  std::stable_partition(meanings.begin(), meanings.end(), [&](const Synonyms& entry) {
    return word == entry.key || is_among(word, entry.names);
  });
  return meanings;
}

std::string hint_at(const Synonyms& entry, std::string_view table = "") {
  return fmt::format("; did you mean '{}'{}{}?{}{}", entry.key, table.empty() ? "" : " in ", table,
                     entry.remark.empty() ? "" : " ", entry.remark);
}

/// For a slip in another code's name, such as "ecentricity".
std::string hint_by_synonym_spelling(std::string_view word, const std::vector<std::string>& valid) {
  constexpr std::size_t shortest = 8;  // Shorter words are too easily near one of so many.
  for (const Synonyms& entry : all_synonyms()) {
    for (const std::string_view name : split_at(entry.names, " ")) {
      if (word.size() >= shortest && holds(valid, entry.key) &&
          edit_distance(squeezed(word), name) <= 1) {
        return hint_at(entry);
      }
    }
  }
  return ".";
}

}  // namespace

std::string key_hint(std::string_view word, const std::vector<std::string>& valid,
                     HintScope scope) {
  if (word.size() > 1 && holds(valid, lower_case(word))) {  // M and Q are not m and q.
    return did_you_mean(word, valid);
  }
  const std::vector<Synonyms> meanings = meanings_of(word);
  for (const Synonyms& entry : meanings) {
    if (holds(valid, entry.key)) {
      return hint_at(entry);
    }
  }
  if (scope == HintScope::whole_file && !meanings.empty()) {
    const auto placed = std::find_if(meanings.begin(), meanings.end(),
                                     [](const Synonyms& entry) { return !entry.table.empty(); });
    return placed != meanings.end() ? hint_at(*placed, placed->table) : ".";
  }
  const std::string by_spelling = did_you_mean(word, valid);
  return by_spelling != "." ? by_spelling : hint_by_synonym_spelling(word.substr(0, 100), valid);
}

}  // namespace kickdrift
